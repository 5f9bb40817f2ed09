#include "solver/methods/stand_in.h"

#include "solver/terms.h"

static PetscErrorCode ApplyStandIn(Map *map, Vec x, Vec y)
{
  if (!map->term.slope) PetscCall(VecDuplicate(x, &map->term.slope));
  return TensorStandIn(map->tensor, x, y, map->term.slope);
}

/* ratio = product ./ ratio. It is bounded, since the stand-in may grow by orders of magnitude
   where it had next to nothing. */
static PetscErrorCode DivideInto(Vec product, Vec ratio)
{
  const double largest = 1e3, *products;
  double *ratios;
  PetscInt size;
  PetscCall(VecGetLocalSize(ratio, &size));
  PetscCall(VecGetArrayRead(product, &products));
  PetscCall(VecGetArray(ratio, &ratios));
  for (PetscInt i = 0; i < size; i++)
    ratios[i] = ratios[i] > 0 ? PetscClipInterval(products[i] / ratios[i], 0, largest) : 1;
  PetscCall(VecRestoreArray(ratio, &ratios));
  return VecRestoreArrayRead(product, &products);
}

PetscErrorCode StandInAnchor(Map *map, Vec x, Vec *ratio)
{
  Vec product = map->term.values, whole = NULL;
  PetscCall(VecDuplicate(x, ratio));
  PetscCall(ApplyStandIn(map, x, *ratio));
  if (map->term.fibre_mass) {
    PetscCall(VecDuplicate(x, &whole));
    PetscCall(TensorWalk(map->tensor, map->term.fibre_mass, whole));
    PetscCall(VecAXPY(whole, 1, product));
  }
  PetscCall(DivideInto(whole ? whole : product, *ratio));
  return VecDestroy(&whole);
}

PetscErrorCode StandInFollow(Map *map, Vec x, Vec ratio)
{
  TensorTerm *term = &map->term;
  Vec work = NULL;
  PetscCall(ApplyStandIn(map, x, term->values));
  PetscCall(SumOwnLanes(map->context, term->values, term->own_mass, NULL));
  for (int lane = 0; lane < map->width; lane++) term->scale[lane] = 1;
  if (ratio) PetscCall(VecPointwiseMult(term->values, term->values, ratio));
  if (term->fibre_mass) PetscCall(VecPointwiseMult(term->fibre_mass, x, term->slope));
  if (term->fibre_mass) PetscCall(VecDuplicate(x, &work));
  const PetscErrorCode status = CompleteTensorTerm(map, work);
  PetscCall(VecDestroy(&work));
  return status;
}
