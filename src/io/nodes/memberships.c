#include "io/nodes/memberships.h"

#include "base/exchange.h"
#include "base/memory.h"
#include "io/nodes/numbering.h"
#include "io/stream/big_endian.h"

/* A piece travels as these words and then its members. It is kept with where those start. */
enum { OWNER, LENGTH, WEIGHT, HEADING, PLACE = HEADING, KEPT_WIDTH };

typedef struct {
  const Context *context;
  Records *records;
  NodeTable owners;
  IdCursor next_owner, next_member;
  int64_t pieces_sent;
  Buffer headings, members, label, staged;
  Fault fault;
} Join;

static PetscErrorCode TakePieces(const Parcel *parcel, void *state)
{
  Join *join = state;
  for (const uint64_t *words = parcel->data, *end = words + parcel->size / sizeof *words;
       words < end; words += HEADING + words[LENGTH]) {
    const uint64_t heading[KEPT_WIDTH] = {words[OWNER], words[LENGTH], words[WEIGHT],
                                          join->members.size};
    PetscCall(BufferAppend(&join->headings, heading, sizeof heading));
    PetscCall(BufferAppend(&join->members, words + HEADING, words[LENGTH] * sizeof *words));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode PutPieces(Exchange *exchange, void *state, bool *more)
{
  Join *join = state;
  const Records *records = join->records;
  while (join->pieces_sent < records->owners.count && !ExchangeIsFull(exchange)) {
    const int64_t piece = join->pieces_sent++;
    const uint64_t owner = NextId(&join->next_owner),
                   length = ((const uint64_t *)records->lengths.data)[piece];
    uint64_t *words;
    PetscCall(ExchangeReserve(exchange, PartitionOwner(&join->owners.layout, owner),
                              (HEADING + length) * sizeof *words, &words));
    words[OWNER] = owner;
    words[LENGTH] = length;
    words[WEIGHT] = RealBits(((const double *)records->weights.data)[piece]);
    for (size_t i = 0; i < length; i++) words[HEADING + i] = NextId(&join->next_member);
  }
  *more = join->pieces_sent < records->owners.count;
  return PETSC_SUCCESS;
}

static PetscErrorCode NameOwner(Join *join, uint64_t owner)
{
  join->label.size = 0;
  PetscCall(NodeTableLabel(&join->owners, (int64_t)(owner - join->owners.layout.first), LABEL_PLAIN,
                           &join->label));
  return BufferAppend(&join->label, "", 1);
}

/* Of the pieces from `piece` to just before `end`. */
static PetscErrorCode ListHyperedge(Join *join, const uint64_t *piece, const uint64_t *end)
{
  const uint64_t owner = piece[OWNER];
  double weight = NAN;
  int64_t length = 0;
  for (; piece < end; piece += KEPT_WIDTH) {
    const double given = RealOfBits(piece[WEIGHT]);
    if (given == LONE_NODES) return PETSC_SUCCESS;
    if (isnan(weight)) weight = given;
    if (given != weight && !isnan(given) && !join->fault.code) {
      PetscCall(NameOwner(join, owner));
      FaultSet(&join->fault,
               "the hyperedge %.200s has the weights %g and %g, but must have one; if they are its "
               "members' weights, which mlpr has no use for, leave out --weights use",
               join->label.data, weight, given);
    }
    length += (int64_t)piece[LENGTH];
    if (piece[LENGTH])
      PetscCall(BufferAppend(&join->staged, join->members.data + piece[PLACE],
                             piece[LENGTH] * sizeof *piece));
  }
  if (length > LARGEST_HYPEREDGE) {
    PetscCall(NameOwner(join, owner));
    PetscCall(NoteLongPlace(join->records, "the hyperedge %.200s", join->label.data));
  }
  PetscCall(EndList(join->records, length, isnan(weight) ? 1 : weight));
  return IdListTakeIfFull(&join->records->ids, &join->staged);
}

static PetscErrorCode JoinAll(Join *join)
{
  Records *records = join->records;
  PetscCall(
      NodeTableFromNames(join->context, &records->owner_names, &records->owners, &join->owners));
  PetscCall(MemoryRequire(join->context,
                          48 * (double)records->owners.count + 8 * (double)records->ids.count,
                          "the memberships"));
  PetscCall(ExchangeAll(join->context, PutPieces, TakePieces, join));
  PetscCall(RecordsFree(records));
  const size_t count = join->headings.size / sizeof(uint64_t[KEPT_WIDTH]);
  uint64_t *pieces = (uint64_t *)join->headings.data;
  PetscCall(SortRecords(pieces, count, KEPT_WIDTH, 1));
  for (size_t first = 0, end = 0; first < count * KEPT_WIDTH; first = end) {
    while (end < count * KEPT_WIDTH && pieces[end + OWNER] == pieces[first + OWNER])
      end += KEPT_WIDTH;
    PetscCall(ListHyperedge(join, pieces + first, pieces + end));
  }
  PetscCall(IdListTake(&records->ids, &join->staged));
  return FaultAgree(join->context, &join->fault);
}

PetscErrorCode JoinPieces(const Context *context, Records *records)
{
  Join join = {.context = context,
               .records = records,
               .next_owner.list = &records->owners,
               .next_member.list = &records->ids};
  const PetscErrorCode status = JoinAll(&join);
  PetscCall(NodeTableFree(&join.owners));
  PetscCall(BufferFree(&join.headings));
  PetscCall(BufferFree(&join.members));
  PetscCall(BufferFree(&join.label));
  PetscCall(BufferFree(&join.staged));
  return status;
}
