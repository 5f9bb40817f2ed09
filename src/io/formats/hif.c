/* HIF. JSON can only be read in order, so rank 0 parses it, and deals out the items. */
#include "io/formats/format.h"
#include "io/formats/hif_items.h"

#include "base/exchange.h"

static bool IsJsonObject(const TextInput *input)
{
  const char *start = input->head.data + ByteOrderMark(input->head.data);
  start += strspn(start, " \t\r\n");
  if (*start != '{') return false;
  const char *key = start + 1 + strspn(start + 1, " \t\r\n"),
             *end = *key == '"' ? strchr(key + 1, '"') : NULL;
  return *key == '}' || (end && end[1 + strspn(end + 1, " \t\r\n")] == ':');
}

/* Its long lists may push the key that tells out of the head. */
static bool IsMarkedAsHif(const TextInput *input)
{
  static const char *const keys[] = {"\"incidences\"", "\"network-type\""};
  return IsJsonObject(input) &&
         (strstr(input->head.data, keys[0]) || strstr(input->head.data, keys[1]));
}

typedef struct {
  Reading *reading;
  JsonCutter cutter;
  HifItems found;
  Buffer text;
  int64_t round;
  bool ended; /* from the start, on all ranks but 0 */
} Hif;

static PetscErrorCode TakeItems(const Parcel *parcel, void *state)
{
  Reading *reading = ((Hif *)state)->reading;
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
                  ? AddPiece(&reading->pieces, records, edge, node.length > 0,
                             records->model.is_weighted ? item.weight : NAN)
                  : AddPiece(&reading->pieces, records, (Field){"\xFF", 1, false}, 1, LONE_NODES));
  }
  return KeepStaged(reading);
}

/* Each round's items go to the next rank. */
static PetscErrorCode PutItems(Exchange *exchange, void *state, bool *more)
{
  Hif *hif = state;
  const Context *context = exchange->context;
  TextInput *input = &hif->reading->input;
  Buffer *items = &hif->found.items;
  const int64_t round = hif->round++;
  PetscCall(RequireRoomToReadOn(hif->reading, hif->round));
  PetscCall(Progress(context, "reading %s: %" PRId64 " MiB", input->path, round));
  if (!hif->ended) {
    PetscCall(TextReadStream(input, BLOCK_SIZE, &hif->text, &hif->ended));
    PetscCall(JsonCut(&hif->cutter, hif->text.data, hif->text.size, hif->ended));
    if (hif->ended) HifCheckComplete(&hif->found);
    PetscCall(ExchangePut(exchange, (int)(round % context->ranks), items->data, items->size));
    hif->text.size = items->size = 0;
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
  hif.cutter = (JsonCutter){reading->input.path, &reading->input.info.fault, HifTakeValue,
                            .state = &hif.found};
  hif.found =
      (HifItems){&hif.cutter, .checks_weights = reading->settings->weights != WEIGHTS_IGNORE};
  PetscErrorCode status = DealOut(&hif);
  if (!status) status = Conclude(reading, hif.found.counts);
  PetscCall(JsonCutterFree(&hif.cutter));
  PetscCall(NameDecoderFree(&hif.found.decoder));
  PetscCall(BufferFree(&hif.text));
  PetscCall(BufferFree(&hif.found.items));
  return status;
}

const Format hif_format = {.name = "hif",
                           .title = "HIF",
                           .sources = 1U << MLPR_SOURCE_HYPERGRAPH,
                           .is_marked = IsMarkedAsHif,
                           .resembles = IsJsonObject,
                           .read = ReadHif,
                           .takes = TAKES_NAMES};
