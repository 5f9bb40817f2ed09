#include "tensor/hypergraph/odd_shares.h"

#include "base/memory.h"

enum { ANSWERS_PER_PAGE = 1 << 16, PAIRS_PER_GROUP = 64 };

/* Which of 64 pairs in a row are odd, and how many before them are. */
typedef struct {
  uint64_t odd_bits;
  int64_t before;
} PairGroup;

static Buffer *PageAt(const OddShares *odd, int64_t answer)
{
  return (Buffer *)odd->pages.data + answer / ANSWERS_PER_PAGE;
}

PetscErrorCode OddSharesAdd(OddShares *odd, const Answer *answer)
{
  if (odd->count % ANSWERS_PER_PAGE == 0) {
    Buffer page = {0};
    PetscCall(BufferReserve(&page, ANSWERS_PER_PAGE * sizeof *answer));
    PetscCall(BufferAppend(&odd->pages, &page, sizeof page));
  }
  return BufferAppend(PageAt(odd, odd->count++), answer, sizeof *answer);
}

PetscErrorCode OddSharesRequireRoom(const Context *context, const OddShares *odd)
{
  const double listed = sizeof(double) * (double)odd->count;
  return MemoryRequire(context, listed + (odd->count ? 2.0 * SMALL_REQUEST_BYTES : 0),
                       "the hyperedges' shared pairs, of which --largest-hyperedge N keeps fewer");
}

PetscErrorCode OddSharesList(const OddShares *odd, Hypergraph *graph)
{
  PairGroup *groups;
  int64_t before = 0;
  graph->odd_count = odd->count;
  PetscCall(NewArray(odd->count, &graph->odd_shares));
  if (!odd->count) return PETSC_SUCCESS;
  PetscCall(NewZeroedArray(graph->pairs / PAIRS_PER_GROUP + 1, &groups));
  for (int64_t pair = 0; pair < graph->pairs; pair++) {
    PairGroup *group = &groups[pair / PAIRS_PER_GROUP];
    const bool is_odd = graph->codes[pair] == ODD_SHARE;
    if (pair % PAIRS_PER_GROUP == 0) group->before = before;
    group->odd_bits |= (uint64_t)is_odd << pair % PAIRS_PER_GROUP;
    before += is_odd;
  }
  for (int64_t i = 0; i < odd->count; i++) {
    const Answer *answer = (const Answer *)PageAt(odd, i)->data + i % ANSWERS_PER_PAGE;
    const PairGroup *group = &groups[answer->pair / PAIRS_PER_GROUP];
    const uint64_t earlier = (UINT64_C(1) << answer->pair % PAIRS_PER_GROUP) - 1;
    graph->odd_shares[group->before + CountBits(group->odd_bits & earlier)] = 1 / answer->divisor;
  }
  PetscCall(PetscFree(groups));
  return PETSC_SUCCESS;
}

PetscErrorCode OddSharesFree(OddShares *odd)
{
  for (size_t page = 0; page < odd->pages.size / sizeof(Buffer); page++)
    PetscCall(BufferFree((Buffer *)odd->pages.data + page));
  return BufferFree(&odd->pages);
}
