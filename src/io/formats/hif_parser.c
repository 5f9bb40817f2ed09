#include "io/formats/hif_parser.h"

#ifdef MLPR_HAVE_YAJL
#include "io/text/names.h"
#include "io/text/values.h"

#include <yajl/yajl_parse.h>

typedef enum { OBJECT = 1, ARRAY = 2, STRING = 4, NUMBER = 8, LITERAL = 16 } JsonType;

/* The objects of the schema, and the keys that each may have. */
enum { TOP = 1, INCIDENCE = 2, NODE = 4, EDGE = 8, ITEM = 14 };

typedef enum {
  EDGE_ID,
  NODE_ID,
  WEIGHT,
  DIRECTION,
  ATTRS,
  INCIDENCES,
  NODES,
  EDGES,
  TYPE,
  METADATA,
  KEYS
} Key;

static const struct {
  const char *name;
  unsigned in, types;
  const char *expected;
} keys[KEYS] = {[EDGE_ID] = {"edge", INCIDENCE | EDGE, STRING | NUMBER, "a string or an integer"},
                [NODE_ID] = {"node", INCIDENCE | NODE, STRING | NUMBER, "a string or an integer"},
                [WEIGHT] = {"weight", ITEM, NUMBER, "a number"},
                [DIRECTION] = {"direction", INCIDENCE, STRING, "head or tail"},
                [ATTRS] = {"attrs", ITEM, OBJECT, "an object"},
                [INCIDENCES] = {"incidences", TOP, ARRAY, "an array"},
                [NODES] = {"nodes", TOP, ARRAY, "an array"},
                [EDGES] = {"edges", TOP, ARRAY, "an array"},
                [TYPE] = {"network-type", TOP, STRING, "undirected, directed or asc"},
                [METADATA] = {"metadata", TOP, OBJECT, "an object"}};

/* What is open: the top object, a list in it, an item of that, and the item's attributes. */
enum { IN_TOP = 1, IN_LIST, IN_ITEM, IN_ATTRS };

struct HifParser {
  yajl_handle handle;
  const char *path;
  bool checks_weights;
  Fault *fault;
  Buffer *items;
  PetscErrorCode status;
  HifCounts counts;

  int64_t depth, item_number;
  Key list, key; /* the last at the top, and in an item */
  unsigned top_keys, item_keys;
  bool is_at_weight; /* among the attributes, where XGI has an edge's */
  Buffer ids[2];
  double weight;
};

static int Fail(HifParser *parser, const char *what, Field subject, const char *rest)
{
  char place[64] = "";
  if (parser->depth >= IN_LIST)
    (void)snprintf(place, sizeof place, "item %" PRId64 " of \"%s\": ", parser->item_number,
                   keys[parser->list].name);
  FaultSet(parser->fault, "%s: %s%s\"%.*s\" %s", parser->path, place, what, QUOTED(subject), rest);
  return 0;
}

static int FailToFit(HifParser *parser, Key key)
{
  char rest[64];
  (void)snprintf(rest, sizeof rest, "must be %s", keys[key].expected);
  return Fail(parser, "", TextField(keys[key].name), rest);
}

static unsigned ItemKind(const HifParser *parser)
{
  return parser->list == INCIDENCES ? INCIDENCE : parser->list == NODES ? NODE : EDGE;
}

static int OnKey(void *state, const unsigned char *text, size_t length)
{
  HifParser *parser = state;
  const Field name = {(const char *)text, length, false};
  const bool is_top = parser->depth == IN_TOP;
  parser->is_at_weight = parser->depth == IN_ATTRS && FieldsEqual(name, TextField("weight"));
  if (!is_top && (parser->depth != IN_ITEM || parser->list == METADATA)) return 1;
  Key key = 0;
  while (key < KEYS && !(keys[key].in & (is_top ? TOP : ItemKind(parser)) &&
                         FieldsEqual(name, TextField(keys[key].name))))
    key++;
  if (key == KEYS)
    return Fail(parser, "the key ", name,
                is_top
                    ? "is not of HIF, the only JSON that mlpr reads; XGI writes that with write_hif"
                    : "is not of HIF; other data belongs in \"attrs\"");
  unsigned *seen = is_top ? &parser->top_keys : &parser->item_keys;
  if (*seen & 1U << key) return Fail(parser, "the key ", name, "is given twice");
  *seen |= 1U << key;
  *(is_top ? &parser->list : &parser->key) = key;
  return 1;
}

static int TakeId(HifParser *parser, JsonType type, Field id)
{
  const int side = parser->key == EDGE_ID ? HIF_EDGE : HIF_NODE;
  const size_t sign = id.length > 1 && id.text[0] == '-';
  char digits[NUMBER_TEXT_SIZE];
  uint64_t number;
  bool is_digits = id.length > sign;
  for (size_t i = sign; i < id.length; i++) is_digits &= id.text[i] >= '0' && id.text[i] <= '9';
  if (type == NUMBER && !is_digits) {
    if (!FieldIsWhole(id, &number) || FieldIsRounded(id)) return FailToFit(parser, parser->key);
    id = (Field){digits, FormatWhole(number, digits), false};
  }
  if (id.length == 0 || id.length > LONGEST_NAME || memchr(id.text, '\0', id.length))
    return Fail(parser, "the id ", id, "is empty, is over 64 KiB long, or has a NUL in it");
  if (side == HIF_NODE) {
    parser->counts.integers += type == NUMBER;
    parser->counts.digit_strings += type == STRING && is_digits;
    parser->counts.node_names += type == STRING || !ParseDigits(id.text, id.length, &number);
  }
  /* The edges 1 and "1" differ. As nodes they would have the same label. */
  const char *quote = side == HIF_EDGE && type == STRING ? "'" : "";
  parser->status =
      BufferPrintf(&parser->ids[side], "%s%.*s%s", quote, (int)id.length, id.text, quote);
  return !parser->status;
}

static int TakeWeight(HifParser *parser, Field text)
{
  char copy[128] = "";
  if (parser->list != EDGES) return ++parser->counts.member_weights > 0;
  memcpy(copy, text.text, PetscMin(text.length, sizeof copy - 1));
  const bool is_good = text.length < sizeof copy && ParseReal(copy, text.length, &parser->weight) &&
                       isfinite(parser->weight) && parser->weight >= 0;
  parser->counts.edge_weights++;
  return is_good || !parser->checks_weights ||
         Fail(parser, "the weight ", text, "is negative or not finite; see --weights ignore");
}

static int TakeValue(HifParser *parser, Key key, JsonType type, Field text)
{
  static const char *const types[] = {"undirected", "directed", "asc", NULL},
                           *const directions[] = {"head", "tail", NULL};
  if (!(keys[key].types & type) || (key == TYPE && !FieldIsOneOf(text, types)) ||
      (key == DIRECTION && !FieldIsOneOf(text, directions)))
    return FailToFit(parser, key);
  parser->counts.directions += key == DIRECTION || (key == TYPE && FieldIs(text, "directed"));
  return key == EDGE_ID || key == NODE_ID ? TakeId(parser, type, text)
         : key == WEIGHT                  ? TakeWeight(parser, text)
                                          : 1;
}

static int OnValue(HifParser *parser, JsonType type, const void *bytes, size_t length)
{
  const Field text = {bytes, length, false};
  int goes_on = 1;
  if (parser->depth == 0) {
    if (type != OBJECT)
      return Fail(parser, "HIF is an object with the key ", TextField("incidences"), "in it");
  } else if (parser->depth == IN_TOP) {
    parser->item_number = 0;
    goes_on = TakeValue(parser, parser->list, type, text);
  } else if (parser->list == METADATA) {
    goes_on = 1;
  } else if (parser->depth == IN_LIST) {
    parser->item_number++;
    parser->item_keys = 0;
    parser->ids[HIF_EDGE].size = parser->ids[HIF_NODE].size = 0;
    parser->weight = NAN;
    if (type != OBJECT)
      return Fail(parser, "", TextField(keys[parser->list].name), "must hold objects");
  } else if (parser->depth == IN_ITEM) {
    goes_on = TakeValue(parser, parser->key, type, text);
  } else if (parser->depth == IN_ATTRS && parser->is_at_weight && type == NUMBER &&
             !(parser->item_keys & 1U << WEIGHT)) {
    goes_on = TakeWeight(parser, text);
  }
  parser->depth += type == OBJECT || type == ARRAY;
  return goes_on;
}

static PetscErrorCode AppendItem(HifParser *parser)
{
  const Buffer *ids = parser->ids;
  const HifItem item = {parser->weight, {(uint32_t)ids[0].size, (uint32_t)ids[1].size}};
  PetscCall(BufferAppend(parser->items, &item, sizeof item));
  PetscCall(BufferAppend(parser->items, ids[0].data, ids[0].size));
  return BufferAppend(parser->items, ids[1].data, ids[1].size);
}

static int OnEnd(void *state)
{
  HifParser *parser = state;
  if (--parser->depth == 0 && !(parser->top_keys & 1U << INCIDENCES))
    return Fail(parser, "the key ", TextField("incidences"), "is missing");
  if (parser->depth != IN_LIST || parser->list == METADATA) return 1;
  for (Key key = EDGE_ID; key <= NODE_ID; key++)
    if (keys[key].in & ItemKind(parser) && !(parser->item_keys & 1U << key))
      return Fail(parser, "the key ", TextField(keys[key].name), "is missing");
  parser->status = AppendItem(parser);
  return !parser->status;
}

static int OnNull(void *parser)
{
  return OnValue(parser, LITERAL, "", 0);
}

static int OnBoolean(void *parser, int value)
{
  (void)value;
  return OnNull(parser);
}

static int OnNumber(void *parser, const char *text, size_t length)
{
  return OnValue(parser, NUMBER, text, length);
}

static int OnString(void *parser, const unsigned char *text, size_t length)
{
  return OnValue(parser, STRING, text, length);
}

static int OnObject(void *parser)
{
  return OnValue(parser, OBJECT, "", 0);
}

static int OnArray(void *parser)
{
  return OnValue(parser, ARRAY, "", 0);
}

PetscErrorCode HifParserCreate(const char *path, bool checks_weights, Fault *fault, Buffer *items,
                               HifParser **parser)
{
  static const yajl_callbacks callbacks = {OnNull,   OnBoolean, NULL,  NULL,    OnNumber, OnString,
                                           OnObject, OnKey,     OnEnd, OnArray, OnEnd};
  PetscCall(PetscNew(parser));
  **parser = (HifParser){.handle = yajl_alloc(&callbacks, NULL, *parser),
                         .path = path,
                         .checks_weights = checks_weights,
                         .fault = fault,
                         .items = items};
  return PETSC_SUCCESS;
}

PetscErrorCode HifParse(HifParser *parser, const char *text, size_t size, bool is_last)
{
  yajl_status status = yajl_parse(parser->handle, (const unsigned char *)text, size);
  if (status == yajl_status_ok && is_last) status = yajl_complete_parse(parser->handle);
  if (status != yajl_status_error) return parser->status;
  char *cause = (char *)yajl_get_error(parser->handle, 0, NULL, 0);
  const char *colon = strstr(cause, ": "), *words = colon ? colon + 2 : cause;
  char rest[256];
  (void)snprintf(
      rest, sizeof rest, "on, this is not JSON: %.*s%s", (int)strcspn(words, "\n"), words,
      memmem(text, size, ": NaN", 5) ? " (Python writes NaN, which JSON lacks; replace it by null)"
                                     : "");
  yajl_free_error(parser->handle, (unsigned char *)cause);
  (void)Fail(parser, "from ", TextField(parser->top_keys ? keys[parser->list].name : "{"), rest);
  return PETSC_SUCCESS;
}

HifCounts HifParserCounts(const HifParser *parser)
{
  return parser->counts;
}

PetscErrorCode HifParserDestroy(HifParser **parser)
{
  yajl_free((*parser)->handle);
  PetscCall(BufferFree(&(*parser)->ids[0]));
  PetscCall(BufferFree(&(*parser)->ids[1]));
  PetscCall(PetscFree(*parser));
  return PETSC_SUCCESS;
}
#endif
