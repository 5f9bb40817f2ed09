/* Local solves: an undirected graph's scores as seen from a few nodes, at a cost that depends on
   epsilon and not on the graph. docs/design/local.md has the method. This folder knows nothing of
   MPI or PETSc. */
#ifndef MLPR_LOCAL_LOCAL_H
#define MLPR_LOCAL_LOCAL_H

#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LOCAL_SMALLEST_EPSILON 1e-15 /* below it, rounding would keep the rounds from ending */

typedef enum { LOCAL_STARTS, LOCAL_NEIGHBOURS, LOCAL_COUNTS, LOCAL_WEIGHTS } LocalArray;

/* Node i has the entries from starts[i] to just before starts[i + 1], with its neighbours in rising
   order. The arrays may be a mapped file, so no part is read before `check` has passed it. */
typedef struct {
  uint32_t nodes;
  uint64_t entries; /* two for each edge */
  const uint64_t *starts;
  const uint32_t *neighbours;
  const uint16_t *counts; /* of each edge's triangles; from UINT16_MAX on, `wide_count` has it */
  const double *weights;  /* may be NULL */
  bool weighs_by_triangles;
  double volume, volume_scale; /* the sum of all entries' weights, each times the second */

  void *owner;
  bool (*check)(void *owner, LocalArray array, uint64_t first, uint64_t count);
  uint32_t (*wide_count)(void *owner, uint64_t entry);
} LocalGraph;

typedef struct {
  uint32_t node;
  double value;
} LocalValue;

typedef struct {
  double alpha, beta; /* alpha is below 1 */
  double epsilon;
  const LocalValue *teleport; /* v: different nodes, with positive values that sum to 1 */
  size_t teleport_count;
  bool finds_community;
  int64_t most_sweeps;
  const volatile sig_atomic_t *stop; /* may be NULL */
} LocalProblem;

typedef enum { LOCAL_DONE, LOCAL_SPENT, LOCAL_STOPPED, LOCAL_DAMAGED, LOCAL_NO_MEMORY } LocalStatus;

/* It has scores if the status is LOCAL_DONE or LOCAL_SPENT. */
typedef struct {
  LocalValue *scores; /* the positive ones, or only the community's; valid until the next solve */
  size_t count;
  double unplaced;    /* 1 minus the sum of all scores */
  double mass;        /* the tensor's, as far as its edges were opened */
  double conductance; /* of the community; NaN if it or the rest has no edge */
  int64_t sweeps;
} LocalResult;

/* The memory of one solve after another on a graph, which must outlive it. */
typedef struct LocalSpace LocalSpace;

/* NULL if there is no memory. */
LocalSpace *LocalSpaceCreate(const LocalGraph *graph);
void LocalSpaceDestroy(LocalSpace *space);

/* The result does not depend on earlier solves. */
LocalStatus LocalSolve(LocalSpace *space, const LocalProblem *problem, LocalResult *result);

#endif
