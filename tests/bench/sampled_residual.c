/* Checks an undirected graph's scores at a sample of its nodes, with the plain product and nothing
   of the library. Prints one JSON object.

     bench_sampled_residual EDGES SCORES ALPHA BETA SAMPLES

   EDGES has two ids below 2^31 on each line. For uniform v, a solution has at every node

     x_i - alpha (beta (S x^2)_i + (1 - beta) (M x)_i) = the same constant, c

   and c = (1 - sum(y)) / n needs the whole tensor. So the sample's median stands in for c; since x
   sums to 1, no other constant could fit. A hub's entry takes hours, so those are left out. */
#include "tensor/graph/plain.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { LARGEST_DEGREE = 64 };

static void Require(bool holds, const char *complaint)
{
  if (holds) return;
  (void)fprintf(stderr, "%s\n", complaint);
  exit(1);
}

static void *Zeroed(int64_t count, size_t size)
{
  void *array = calloc((size_t)count + 1, size);
  Require(array, "out of memory");
  return array;
}

/* Returns -1 at the end. */
static int32_t ReadId(FILE *file)
{
  int32_t id = -1;
  for (int c; (c = getc_unlocked(file)) != EOF;)
    if (c >= '0' && c <= '9')
      id = 10 * (id < 0 ? 0 : id) + (c - '0');
    else if (id >= 0)
      break;
  return id;
}

static int CompareIds(const void *a, const void *b)
{
  return (*(const int32_t *)a > *(const int32_t *)b) - (*(const int32_t *)a < *(const int32_t *)b);
}

static int CompareReals(const void *a, const void *b)
{
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Returns the nodes. Without `x`, it only finds the end of their ids. */
static int64_t ReadScores(FILE *file, double *x, int32_t *id_end)
{
  char line[128], *rest;
  int64_t nodes = -1;
  for (rewind(file); fgets(line, sizeof line, file); nodes++) {
    if (nodes < 0) continue;
    const int32_t id = (int32_t)strtol(line, &rest, 10);
    if (x) x[id] = strtod(rest, NULL);
    if (id >= *id_end) *id_end = id + 1;
  }
  return nodes;
}

/* Advances each end's cursor, and with `nodes`, files the other end there. */
static void ReadEdges(FILE *file, int32_t id_end, int64_t *cursors, int32_t *nodes)
{
  rewind(file);
  for (int32_t from, to; (from = ReadId(file)) >= 0 && (to = ReadId(file)) >= 0;) {
    Require(from < id_end && to < id_end, "a node has no score");
    if (from == to) continue;
    if (nodes) nodes[cursors[from]] = to;
    if (nodes) nodes[cursors[to]] = from;
    cursors[from]++;
    cursors[to]++;
  }
}

static int32_t *ReadGraph(FILE *file, int32_t id_end, int64_t *start)
{
  ReadEdges(file, id_end, start + 2, NULL);
  for (int32_t id = 0; id < id_end; id++) start[id + 2] += start[id + 1];
  int32_t *nodes = Zeroed(start[id_end + 1], sizeof *nodes);
  ReadEdges(file, id_end, start + 1, nodes);
  for (int64_t id = 0, next = 0, kept = 0; id < id_end; start[++id] = kept) {
    qsort(nodes + next, (size_t)(start[id + 1] - next), sizeof *nodes, CompareIds);
    for (; next < start[id + 1]; next++)
      if (kept == start[id] || nodes[kept - 1] != nodes[next]) nodes[kept++] = nodes[next];
  }
  return nodes;
}

int main(int argc, char **argv)
{
  Require(argc == 6, "arguments: EDGES SCORES ALPHA BETA SAMPLES");
  FILE *edges = fopen(argv[1], "r"), *scores = fopen(argv[2], "r");
  const double alpha = strtod(argv[3], NULL), beta = strtod(argv[4], NULL);
  const int64_t wanted = strtol(argv[5], NULL, 10);
  int32_t id_end = 0, thirds[LARGEST_DEGREE];
  Require(edges && scores && wanted > 0, "cannot open a file, or no samples");
  const int64_t n = ReadScores(scores, NULL, &id_end);
  double *x = Zeroed(id_end, sizeof *x), *rests = Zeroed(wanted, sizeof *rests);
  int64_t *start = Zeroed((int64_t)id_end + 1, sizeof *start), count = 0;
  (void)ReadScores(scores, x, &id_end);
  int32_t *nodes = ReadGraph(edges, id_end, start);
  const Neighbours graph = {start, nodes};
  long double sum = 0, tensor_terms = 0, residual = 0;
  for (int32_t i = 0; i < id_end; i++) sum += x[i];
  for (int64_t turn = 0; turn < id_end && count < wanted; turn++) {
    const int32_t i = (int32_t)(turn * 2654435761 % id_end); /* a prime: it takes each id once */
    if (start[i + 1] == start[i] || start[i + 1] - start[i] > LARGEST_DEGREE) continue;
    const double tensor_term = alpha * beta * PlainProduct(graph, graph, x, i, thirds);
    double walk = 0;
    for (int64_t at = start[i]; at < start[i + 1]; at++)
      walk += x[nodes[at]] / (double)(start[nodes[at] + 1] - start[nodes[at]]);
    rests[count++] = x[i] - tensor_term - alpha * (1 - beta) * walk;
    tensor_terms += tensor_term;
  }
  qsort(rests, (size_t)count, sizeof *rests, CompareReals);
  for (int64_t i = 0; i < count; i++) residual += fabs(rests[i] - rests[count / 2]);
  printf("{\"samples\": %ld, \"sum\": %.17Lg, \"residual\": %Le, \"tensor_terms\": %Le}\n",
         (long)count, sum, residual * n / count, tensor_terms * n / count);
  free(x);
  free(rests);
  free(start);
  free(nodes);
  return fclose(edges) | fclose(scores);
}
