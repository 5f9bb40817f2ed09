/* What a node's degree says about its place among the nodes. */
#ifndef MLPR_GRAPH_ORDER_H
#define MLPR_GRAPH_ORDER_H

#include "base/context.h"

enum { EXACT_DEGREES = 1024, DEGREE_CLASSES = EXACT_DEGREES + 22 * 64 };
enum { MOST_CELLS = 1 << 19, CELL_BITS = 20 };
enum { HUB_FACTOR = 8 }; /* a hub has more than this times the mean degree */

_Static_assert(MOST_CELLS < 1 << CELL_BITS && DEGREE_CLASSES < 1 << (32 - CELL_BITS),
               "a key is a class and a cell");

typedef struct {
  double mean_degree; /* of the nodes that have an edge */
  double hub_degree;  /* nodes above this are hubs; without locality, all count as such */
} Degrees;

static inline bool IsOrdinary(const Degrees *degrees, uint32_t degree)
{
  return degree > 0 && degree <= degrees->hub_degree;
}

/* Falls as the degree rises: a class for each small degree, then 64 for each doubling. */
static inline uint32_t DegreeClass(uint32_t degree)
{
  if (degree < EXACT_DEGREES) return DEGREE_CLASSES - 1 - degree;
  const uint32_t magnitude = 31 - (uint32_t)__builtin_clz(degree);
  return DEGREE_CLASSES - 1 - EXACT_DEGREES - 64 * (magnitude - 10) -
         ((degree >> (magnitude - 6)) - 64);
}

/* Sorting by degree shortens the search, and sorting by cell keeps neighbours together in memory.
   So where there are cells, nodes are sorted by degree only roughly, and most of them not at all.
 */
static inline uint32_t RoughDegree(const Degrees *degrees, uint32_t degree)
{
  const uint32_t usual = (uint32_t)degrees->mean_degree;
  return degree < 2 * (uint64_t)usual ? 1 : usual << (31 - __builtin_clz(degree / usual));
}

/* A node's vector updates, its edges, and the search among them. */
static inline int64_t EstimateWork(const Degrees *degrees, uint32_t degree)
{
  return IsOrdinary(degrees, degree)
             ? 8 + (int64_t)(degree * (1 + fmin(degree, 2 * degrees->mean_degree) / 32))
             : 0;
}

#endif
