/* Random points in the unit square, linked when they are within a radius. Point i has a uniform x,
   and a y that is uniform between i / n and (i + 1) / n. A run of numbers is then a strip of the
   square, and a unit needs only its own strip and the next. */
#include "generators/generator.h"

#include <math.h>

typedef struct {
  double x, y;
  uint64_t node;
} Point;

/* The chance that two uniform points of the square are within a radius of at most 1. */
static double ChanceWithin(double radius)
{
  return radius * radius * (M_PI - radius * (8.0 / 3 - radius / 2));
}

static double DefaultDegree(double nodes)
{
  return (nodes - 1) * ChanceWithin(fmin(1, sqrt(1.44 / nodes)));
}

double GeometricRadius(const Generator *generator)
{
  const double chance = generator->degree / fmax(1, (double)generator->nodes - 1);
  if (chance > ChanceWithin(1)) return M_SQRT2;
  double low = 0, high = 1;
  for (int halving = 0; halving < 60; halving++) {
    const double middle = (low + high) / 2;
    *(ChanceWithin(middle) < chance ? &low : &high) = middle;
  }
  return high;
}

static uint64_t StripSize(const Generator *generator)
{
  return (uint64_t)((double)generator->nodes * generator->radius) + 2;
}

static int64_t CountStrips(const Generator *generator)
{
  return (int64_t)((generator->nodes - 1) / StripSize(generator) + 1);
}

/* `points` gets the nodes from `first` on, sorted by x. */
static PetscErrorCode PlacePoints(const Generator *generator, uint64_t first, size_t count,
                                  Point *points)
{
  uint64_t *keys;
  double *heights;
  PetscCall(PetscMalloc2(count, &keys, count, &heights));
  for (size_t i = 0; i < count; i++) {
    Random random = RandomFor(generator->seed, 0, first + i);
    keys[i] = RandomBits(&random) << 32 | i;
    heights[i] = ((double)(first + i) + RandomReal(&random)) / (double)generator->nodes;
  }
  PetscCall(SortKeys(keys, count));
  for (size_t i = 0; i < count; i++)
    points[i] = (Point){(double)(keys[i] >> 32) * 0x1p-32, heights[(uint32_t)keys[i]],
                        first + (uint32_t)keys[i]};
  PetscCall(PetscFree2(keys, heights));
  return PETSC_SUCCESS;
}

static PetscErrorCode EmitStrip(const Generator *generator, uint64_t strip, Buffer *ids)
{
  const double radius = generator->radius;
  const uint64_t size = StripSize(generator), first = strip * size;
  const size_t count = (size_t)PetscMin(2 * size, generator->nodes - first);
  Point *points;
  PetscCall(NewArray(count, &points));
  PetscCall(PlacePoints(generator, first, count, points));
  for (size_t i = 0, end = 0; i < count; i++) {
    const Point from = points[i];
    while (end < count && points[end].x - from.x <= radius) end++;
    PetscCall(BufferReserve(ids, (end - i) * 2 * sizeof(uint64_t)));
    uint64_t *edge = (uint64_t *)(ids->data + ids->size);
    for (size_t j = i + 1; j < end; j++) {
      const double dx = points[j].x - from.x, dy = points[j].y - from.y;
      edge[0] = from.node;
      edge[1] = points[j].node;
      edge += 2 * (size_t)((dx * dx + dy * dy <= radius * radius) &
                           (PetscMin(from.node, points[j].node) < first + size));
    }
    ids->size = (size_t)((char *)edge - ids->data);
  }
  PetscCall(PetscFree(points));
  return PETSC_SUCCESS;
}

const Model geometric_model = {"geo", DefaultDegree, CountStrips, EmitStrip};
