#include "io/formats/hif_items.h"

#include "io/text/values.h"

/* The objects of the schema. */
enum { TOP = 1, INCIDENCE = 2, NODE = 4, EDGE = 8, ITEM = INCIDENCE | NODE | EDGE };

enum {
  OBJECT = 1 << JSON_OBJECT,
  ARRAY = 1 << JSON_ARRAY,
  STRING = 1 << JSON_STRING,
  NUMBER = 1 << JSON_INTEGER | 1 << JSON_REAL
};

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

static Field TextOf(const json_t *string)
{
  return (Field){json_string_value(string), json_string_length(string), false};
}

static void FailToFit(const HifItems *self, Key key)
{
  JsonFail(self->cutter, "\"%s\" must be %s", keys[key].name, keys[key].expected);
}

/* KEYS if such an object has none of that name. */
static Key FindKey(const char *name, unsigned object)
{
  Key key = 0;
  while (key < KEYS && !(keys[key].in & object && strcmp(name, keys[key].name) == 0)) key++;
  return key;
}

static Key CheckMember(HifItems *self, unsigned object, const char *name, const json_t *value)
{
  static const char *const types[] = {"undirected", "directed", "asc", NULL},
                           *const directions[] = {"head", "tail", NULL};
  const Key key = FindKey(name, object);
  if (key == KEYS)
    JsonFail(self->cutter, "the key \"%.80s\" is not of HIF%s", name,
             object == TOP ? ", the only JSON that mlpr reads; XGI writes that with write_hif"
                           : "; other data belongs in \"attrs\"");
  else if (!(keys[key].types & 1U << json_typeof(value)) ||
           (key == TYPE && !FieldIsOneOf(TextOf(value), types)) ||
           (key == DIRECTION && !FieldIsOneOf(TextOf(value), directions)))
    FailToFit(self, key);
  else
    self->counts.directions +=
        key == DIRECTION || (key == TYPE && FieldIs(TextOf(value), "directed"));
  return key;
}

/* Empty if it is no integer. A double holds those up to 2^53. */
static Field Numeral(const json_t *number, char digits[NUMBER_TEXT_SIZE])
{
  const double real = json_real_value(number);
  if (!(real >= 0 && real < 0x1p53 && real == floor(real))) return TextField("");
  (void)snprintf(digits, NUMBER_TEXT_SIZE, "%lld",
                 json_is_integer(number) ? (long long)json_integer_value(number) : (long long)real);
  return TextField(digits);
}

static void CountNode(HifCounts *counts, Field id, bool is_string)
{
  const size_t sign = id.length > 1 && id.text[0] == '-';
  counts->integers += !is_string;
  counts->digit_strings += is_string && strspn(id.text + sign, "0123456789") == id.length - sign;
  counts->node_names += is_string || sign;
}

static PetscErrorCode AppendId(HifItems *self, const JsonValue *item, Key key)
{
  const json_t *value = json_object_get(item->value, keys[key].name);
  const bool is_string = json_is_string(value);
  char digits[NUMBER_TEXT_SIZE];
  Field id = is_string ? TextOf(value) : Numeral(value, digits);
  if (!value)
    JsonFail(self->cutter, "the key \"%s\" is missing", keys[key].name);
  else if (!is_string && !id.length)
    FailToFit(self, key);
  else if (!id.length || id.length > LONGEST_NAME || memchr(id.text, '\0', id.length))
    JsonFail(self->cutter, "the id \"%.*s\" is empty, is over 64 KiB long, or has a NUL in it",
             QUOTED(id));
  else if (item->had_surrogate && strstr(id.text, "\xEF\xBF\xBD"))
    JsonFail(self->cutter,
             "the id \"%.*s\" has half a character, a lone surrogate such as \\ud83d; "
             "remove it",
             QUOTED(id));
  if (self->cutter->fault->code) return PETSC_SUCCESS;
  if (key == NODE_ID) {
    Scanner place = {.path = self->cutter->path};
    CountNode(&self->counts, id, is_string);
    if (is_string) PetscCall(DecodeName(&self->decoder, &place, id, &id));
    if (place.fault.code) *self->cutter->fault = place.fault;
  }
  /* The edges 1 and "1" differ. As nodes they would have the same label. */
  const bool is_quoted = key == EDGE_ID && is_string;
  PetscCall(BufferAppend(&self->items, "'", is_quoted));
  PetscCall(BufferAppend(&self->items, id.text, id.length));
  return BufferAppend(&self->items, "'", is_quoted);
}

/* XGI has an edge's among its attributes. */
static double TakeWeight(HifItems *self, const json_t *item, unsigned object)
{
  const json_t *weight = json_object_get(item, "weight");
  if (!weight) weight = json_object_get(json_object_get(item, "attrs"), "weight");
  if (!json_is_number(weight)) return NAN;
  *(object == EDGE ? &self->counts.edge_weights : &self->counts.member_weights) += 1;
  if (object != EDGE) return NAN;
  if (json_number_value(weight) < 0 && self->checks_weights)
    JsonFail(self->cutter, "the weight is negative or not finite; see --weights ignore");
  return json_number_value(weight);
}

static PetscErrorCode TakeItem(HifItems *self, const JsonValue *value)
{
  const Key list = FindKey(value->key, TOP);
  const unsigned object = list == INCIDENCES ? INCIDENCE : list == NODES ? NODE : EDGE;
  json_t *members = (json_t *)value->value;
  if (!json_is_object(members)) JsonFail(self->cutter, "\"%s\" must hold objects", value->key);
  for (void *at = json_object_iter(members); at; at = json_object_iter_next(members, at))
    CheckMember(self, object, json_object_iter_key(at), json_object_iter_value(at));
  HifItem item = {.weight = TakeWeight(self, members, object)};
  const size_t start = self->items.size;
  PetscCall(BufferAppend(&self->items, &item, sizeof item));
  for (Key key = EDGE_ID; key <= NODE_ID && !self->cutter->fault->code; key++) {
    const size_t before = self->items.size;
    if (keys[key].in & object) PetscCall(AppendId(self, value, key));
    item.lengths[key == EDGE_ID ? HIF_EDGE : HIF_NODE] = (uint32_t)(self->items.size - before);
  }
  memcpy(self->items.data + start, &item, sizeof item);
  return PETSC_SUCCESS;
}

PetscErrorCode HifTakeValue(const JsonValue *value, void *items)
{
  HifItems *self = items;
  if (value->item) return TakeItem(self, value);
  const Key key = CheckMember(self, TOP, value->key, value->value);
  if (self->top_keys & 1U << key)
    JsonFail(self->cutter, "the key \"%.80s\" is given twice", value->key);
  self->top_keys |= 1U << key;
  return PETSC_SUCCESS;
}

void HifCheckComplete(const HifItems *items)
{
  if (!(items->top_keys & 1U << INCIDENCES))
    JsonFail(items->cutter, "the key \"incidences\" is missing");
}
