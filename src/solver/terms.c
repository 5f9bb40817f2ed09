#include "solver/terms.h"

#include <float.h>

/* There is one of each for each lane. They are packed by the width, for one short Allreduce. */
enum { SUM_X, SUM_NEGATIVE, SUM_WALK, SUM_TENSOR, SUM_MASS, SUM_SLOPE, SUM_COUNT };

PetscErrorCode CompleteTensorTerm(Map *map, Vec work)
{
  TensorTerm *term = &map->term;
  if (term->fibre_mass) {
    PetscCall(TensorWalk(map->tensor, term->fibre_mass, work));
    PetscCall(VecAXPY(term->values, -1, work));
  }
  return SumOwnLanes(map->context, term->values, term->own_sum, NULL);
}

static PetscErrorCode PassOverTensor(Map *map, Vec x, Vec direction, Vec work)
{
  TensorTerm *term = &map->term;
  PetscCall(VecDestroy(&term->slope));
  TensorNumberPass(map->tensor, ++map->tensor_passes);
  PetscCall(TensorProduct(map->tensor, x, direction, term->values, term->fibre_mass));
  PetscCall(SumOwnLanes(map->context, term->values, term->own_mass, NULL));
  memcpy(term->own_sum, term->own_mass, sizeof term->own_mass);
  return term->fibre_mass ? CompleteTensorTerm(map, work) : PETSC_SUCCESS;
}

PetscErrorCode ApplyTerms(Map *map, Vec x, Vec direction, bool frozen, Vec walk_term,
                          LaneSums *lanes)
{
  const size_t width = (size_t)map->width;
  const int count = SUM_COUNT * map->width;
  double sums[SUM_COUNT * MOST_LANES + MAP_RIDERS] = {0};
  map->evaluations++;
  if (map->tensor_weight > 0 && !frozen) PetscCall(PassOverTensor(map, x, direction, walk_term));
  if (map->term.slope) {
    PetscCall(VecPointwiseMult(walk_term, map->term.slope, x));
    PetscCall(SumOwnLanes(map->context, walk_term, sums + SUM_SLOPE * width, NULL));
  }
  PetscCall(map->walk_weight > 0 ? TensorWalk(map->tensor, direction ? direction : x, walk_term)
                                 : VecZeroEntries(walk_term));
  PetscCall(SumOwnLanes(map->context, x, sums + SUM_X * width, sums + SUM_NEGATIVE * width));
  PetscCall(SumOwnLanes(map->context, walk_term, sums + SUM_WALK * width, NULL));
  memcpy(sums + SUM_TENSOR * width, map->term.own_sum, width * sizeof *sums);
  memcpy(sums + SUM_MASS * width, map->term.own_mass, width * sizeof *sums);
  PetscCall(map->reduction.add_up ? map->reduction.add_up(sums, count, map->reduction.state)
                                  : SumReals(map->context, sums, count));
  for (const double *at = sums; at < sums + width; at++)
    *lanes++ = (LaneSums){at[SUM_X * width],      at[SUM_NEGATIVE * width], at[SUM_WALK * width],
                          at[SUM_TENSOR * width], at[SUM_MASS * width],     at[SUM_SLOPE * width]};
  return PETSC_SUCCESS;
}

typedef struct {
  const double *x, *tensor, *teleport; /* the last is NULL if v is `uniform` */
  double *walk, uniform;
  size_t size;
} Terms;

ALWAYS_INLINE void CombineValues(Terms terms, const Factors *factors, double *norms, size_t width)
{
  const Factors of = *factors;
  double totals[MOST_LANES] = {0};
  for (size_t at = 0; at < terms.size; at += width) {
    for (size_t lane = 0, i = at; lane < width; lane++, i++) {
      const double image =
          of.tensor[lane] * terms.tensor[i] + of.walk * terms.walk[i] + of.self[lane] * terms.x[i] +
          of.teleport[lane] * (width > 1 || terms.teleport ? terms.teleport[i] : terms.uniform);
      terms.walk[i] = terms.x[i] - (image < of.floor[lane] ? of.floor[lane] : image);
      if (width > 1) totals[lane] += fabs(terms.walk[i]);
    }
  }
  memcpy(norms, totals, sizeof totals);
}

FOR_EACH_ISA(combine_lanes, (Terms terms, const Factors *factors, double *norms, int width),
             WITH_LANES(width, CombineValues, terms, factors, norms));

PetscErrorCode CombineTerms(Map *map, Vec x, const Factors *of, Vec walk_term)
{
  Terms terms = {.uniform = 1 / (double)map->traits->nodes,
                 .size = (size_t)map->traits->own_nodes * (size_t)map->width};
  double norms[MOST_LANES];
  PetscCall(VecGetArrayRead(x, &terms.x));
  PetscCall(VecGetArrayRead(map->term.values, &terms.tensor));
  PetscCall(VecGetArray(walk_term, &terms.walk));
  if (map->teleport) PetscCall(VecGetArrayRead(map->teleport, &terms.teleport));
  if (map->width == 1) {
    CombineValues(terms, of, norms, 1);
  } else {
    combine_lanes[map->context->isa](terms, of, norms, map->width);
    PetscCall(SumReals(map->context, norms, map->width));
    for (int lane = 0; lane < map->width; lane++) map->last[lane].norm = norms[lane];
  }
  if (map->teleport) PetscCall(VecRestoreArrayRead(map->teleport, &terms.teleport));
  PetscCall(VecRestoreArrayRead(x, &terms.x));
  PetscCall(VecRestoreArrayRead(map->term.values, &terms.tensor));
  return VecRestoreArray(walk_term, &terms.walk);
}

void NoteEvaluation(Map *map, int lane, double scale, const LaneSums *sums)
{
  const double sum_error = fabs(sums->x / scale - 1);
  map->last[lane] =
      (LastEvaluation){.scale = scale,
                       .growth = 1,
                       .defect = sums->negative + (sum_error > 8 * DBL_EPSILON ? sum_error : 0),
                       .mass = map->tensor_weight > 0 ? map->term.scale[lane] * sums->mass : NAN};
}
