/* HIF. JSON can only be read in order, so rank 0 parses it, and deals out the items. */
#include "io/formats/hif_parser.h"
#include "io/formats/pieces.h"

#include "base/exchange.h"

static bool RecogniseHif(const TextInput *input)
{
  const char *start = input->head.data + ByteOrderMark(input->head.data);
  start += strspn(start, " \t\r\n");
  if (*start != '{') return false;
  const char *key = start + 1 + strspn(start + 1, " \t\r\n"),
             *end = *key == '"' ? strchr(key + 1, '"') : NULL;
  return *key == '}' || (end && end[1 + strspn(end + 1, " \t\r\n")] == ':');
}

#ifdef MLPR_HAVE_YAJL
typedef struct {
  Reading *reading;
  HifParser *parser;
  Buffer text, items;
  int64_t round;
  bool ended; /* from the start, on all ranks but 0 */
  Pieces pieces;
} Hif;

static PetscErrorCode TakeItems(const Parcel *parcel, void *state)
{
  Hif *hif = state;
  Reading *reading = hif->reading;
  Records *records = reading->records;
  for (const char *at = parcel->data, *end = at + parcel->size; at < end;) {
    HifItem item;
    memcpy(&item, at, sizeof item);
    const Field edge = {at + sizeof item, item.lengths[HIF_EDGE], false};
    const Name node = {edge.text + edge.length, item.lengths[HIF_NODE]};
    at = node.text + node.length;
    if (node.length) {
      PetscCall(BufferAppend(&reading->staged_names, &node, sizeof node));
      PetscCall(BufferAppend(&reading->staged, &(uint64_t){0}, sizeof(uint64_t)));
    }
    /* No edge can have the name that the listed nodes go under. */
    PetscCall(edge.length
                  ? AddPiece(&hif->pieces, records, edge, node.length > 0,
                             records->model.is_weighted ? item.weight : NAN)
                  : AddPiece(&hif->pieces, records, (Field){"\xFF", 1, false}, 1, LONE_NODES));
  }
  PetscCall(FlushPieces(&hif->pieces, records));
  return KeepStaged(reading);
}

/* Each round's items go to the next rank. */
static PetscErrorCode PutItems(Exchange *exchange, void *state, bool *more)
{
  Hif *hif = state;
  const Context *context = exchange->context;
  TextInput *input = &hif->reading->input;
  const int64_t round = hif->round++;
  PetscCall(RequireRoomToReadOn(hif->reading, hif->round));
  PetscCall(Progress(context, "reading %s: %" PRId64 " MiB", input->path, round));
  if (!hif->ended) {
    PetscCall(TextReadStream(input, BLOCK_SIZE, &hif->text, &hif->ended));
    if (!input->info.fault.code)
      PetscCall(HifParse(hif->parser, hif->text.data, hif->text.size, hif->ended));
    PetscCall(
        ExchangePut(exchange, (int)(round % context->ranks), hif->items.data, hif->items.size));
    hif->text.size = hif->items.size = 0;
  }
  *more = !hif->ended;
  return FaultAgree(context, &input->info.fault);
}

static PetscErrorCode DealOut(Hif *hif)
{
  const Buffer *head = &hif->reading->input.head;
  const size_t mark = ByteOrderMark(head->data);
  hif->ended = hif->reading->context->rank != 0;
  if (!hif->ended) PetscCall(BufferAppend(&hif->text, head->data + mark, head->size - mark));
  return ExchangeAll(hif->reading->context, PutItems, TakeItems, hif);
}

/* Only at the end is it known that all nodes are integers. */
static PetscErrorCode TurnNamesIntoIds(Reading *reading)
{
  Records *records = reading->records;
  uint64_t *ids;
  PetscCall(NewArray(records->names.count, &ids));
  for (size_t at = 0; at < records->names.records.size;) {
    uint32_t number;
    const Name name = NameAt(records->names.records.data + at, &number);
    at += sizeof(NameHeading) + name.length;
    (void)ParseDigits(name.text, name.length, &ids[number]);
  }
  for (size_t number = 0; number < IdListBlockCount(&records->ids); number++) {
    const IdBlock *block = IdListBlock(&records->ids, number);
    for (size_t at = 0; at < block->count; at++)
      PetscCall(BufferAppend(&reading->staged, &ids[IdBlockGet(block, at)], sizeof *ids));
    PetscCall(IdListAssign(&records->ids, number, (const uint64_t *)reading->staged.data));
    reading->staged.size = 0;
  }
  PetscCall(PetscFree(ids));
  records->named = false;
  return NameSetFree(&records->names);
}

static PetscErrorCode Conclude(Reading *reading, HifCounts counts)
{
  const Context *context = reading->context;
  int64_t mentions = reading->records->ids.count;
  PetscCall(SumCounts(context, (int64_t *)&counts, sizeof counts / sizeof(int64_t)));
  PetscCall(SumCounts(context, &mentions, 1));
  Require(context, mentions, "%s has no node", reading->input.path);
  Require(context, !reading->settings->nodes.given, "%s lists its own nodes; leave out --nodes",
          reading->input.path);
  if (counts.directions) AddDetail(reading, "dropped the direction");
  if (counts.member_weights) AddDetail(reading, "dropped the weights of members");
  if (counts.edge_weights) DescribeWeights(reading);
  if (counts.integers && counts.digit_strings)
    PetscCall(Notice(context,
                     "warning: %s: some nodes are integers and some are strings of digits; 1 and "
                     "\"1\" were taken to be the same",
                     reading->input.path));
  return counts.node_names || reading->settings->names == CHOICE_YES ? PETSC_SUCCESS
                                                                     : TurnNamesIntoIds(reading);
}

static PetscErrorCode ReadHif(Reading *reading)
{
  Hif hif = {.reading = reading};
  reading->records->width = 1;
  reading->records->named = reading->records->is_in_pieces = true;
  PetscCall(HifParserCreate(reading->input.path, reading->settings->weights != WEIGHTS_IGNORE,
                            &reading->input.info.fault, &hif.items, &hif.parser));
  PetscErrorCode status = DealOut(&hif);
  if (!status) status = Conclude(reading, HifParserCounts(hif.parser));
  PetscCall(HifParserDestroy(&hif.parser));
  PetscCall(PiecesFree(&hif.pieces));
  PetscCall(BufferFree(&hif.text));
  PetscCall(BufferFree(&hif.items));
  return status;
}
#else
static PetscErrorCode ReadHif(Reading *reading)
{
  SETERRQ(reading->context->comm, PETSC_ERR_USER_INPUT,
          "%s is JSON, and this mlpr was built without yajl, which reads HIF", reading->input.path);
}
#endif

const Format hif_format = {.name = "hif",
                           .title = "HIF",
                           .sources = 1U << MLPR_SOURCE_HYPERGRAPH,
                           .recognise = RecogniseHif,
                           .read = ReadHif,
                           .takes = TAKES_NAMES,
                           .looks_foreign = true};
