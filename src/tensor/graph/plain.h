/* The product of a graph's tensor as its formula has it, one entry at a time:

     (S x^2)_i = sum over the cycles k -> j -> i -> k of x_j x_k / t_kj

   where t_kj counts the cycles through the arc k -> j. An undirected edge is an arc each way. It
   needs the whole graph in one place, and is far too slow for a solve. It is what the tests hold
   every tuned path to, and shares nothing with them. */
#ifndef MLPR_TENSOR_GRAPH_PLAIN_H
#define MLPR_TENSOR_GRAPH_PLAIN_H

#include <stddef.h>
#include <stdint.h>

/* Node i has the neighbours from nodes[start[i]] to just before nodes[start[i + 1]], which rise. */
typedef struct {
  const int64_t *start;
  const int32_t *nodes;
} Neighbours;

/* Lists the nodes on the paths from -> node -> to in `found`, unless that is NULL, and counts them.
 */
static inline int64_t NodesBetween(Neighbours out, Neighbours in, int32_t from, int32_t to,
                                   int32_t *found)
{
  int64_t count = 0;
  for (int64_t a = out.start[from], b = in.start[to];
       a < out.start[from + 1] && b < in.start[to + 1];) {
    const int32_t after = out.nodes[a], before = in.nodes[b];
    if (found && after == before) found[count] = after;
    count += after == before;
    a += after <= before;
    b += before <= after;
  }
  return count;
}

/* `thirds` has room for the neighbours of i. */
static inline double PlainProduct(Neighbours out, Neighbours in, const double *x, int32_t i,
                                  int32_t *thirds)
{
  long double sum = 0;
  for (int64_t arc = in.start[i]; arc < in.start[i + 1]; arc++) {
    const int32_t j = in.nodes[arc];
    for (int64_t left = NodesBetween(out, in, i, j, thirds); left > 0; left--) {
      const int32_t k = thirds[left - 1];
      sum += x[j] * x[k] / (double)NodesBetween(out, in, j, k, NULL);
    }
  }
  return (double)sum;
}

#endif
