/* Collects the shares of pairs that no code stands for. They arrive in any order. */
#ifndef MLPR_TENSOR_HYPERGRAPH_ODD_SHARES_H
#define MLPR_TENSOR_HYPERGRAPH_ODD_SHARES_H

#include "tensor/hypergraph/hypergraph.h"

typedef struct {
  uint64_t pair;
  double divisor; /* 1 over the share */
} Answer;

enum { ODD_PEAK_BYTES = sizeof(Answer) + sizeof(double) };

/* Starts zeroed. It grows by pages, so that it is never copied. */
typedef struct {
  Buffer pages; /* of Buffer */
  int64_t count;
} OddShares;

PetscErrorCode OddSharesAdd(OddShares *odd, const Answer *answer);
/* Collective. Refuses if there is no room for another round of answers, and for listing them. */
PetscErrorCode OddSharesRequireRoom(const Context *context, const OddShares *odd);
/* Lists them in the order of the graph's codes, which must be complete. */
PetscErrorCode OddSharesList(const OddShares *odd, Hypergraph *graph);
PetscErrorCode OddSharesFree(OddShares *odd);

#endif
