/* Pseudo-arclength continuation. The solutions of H(x, a) = x - f(x) = 0, with a in place of alpha,
   form a curve from (v, 0) that stays in the simplex and reaches every a < 1, though it may turn
   back on the way. We follow it: a step along the tangent, then Newton's method across it.

   Lengths are those of (x / ||x||_2, a), so that a step means the same for any n. */
#include "solver/methods/bordered.h"
#include "solver/methods/methods.h"

enum { CORRECTIONS = 8, LANDING_CORRECTIONS = 60, STEPS = 2000 };

static const double first_longest_step = 0.5, last_longest_step = 0.001, shortest_step = 1e-10;
static const double least_cosine = 0.85; /* between one tangent and the next */

typedef struct {
  Run *run;
  Bordered system;
  Curve *curve;
  AugmentedVec trial, new_tangent; /* the next point and tangent */
  AugmentedVec correction;
  Vec teleport, slope; /* slope = dH/da / scale, at the trial point */
  double scale;        /* ||x||_2 at the last point */
  double norm;         /* of H at the trial point, which run->residual holds */
  double defect;       /* of the trial point, as a distribution */
} Path;

/* The residual that a point on the way must reach. Near a = 1 the curve comes within (1 - a) v of
   the simplex's edge, and others run just beyond it. */
static double Accuracy(const Path *path)
{
  return PetscClipInterval(1e-6 * (1 - path->trial.t), 1e-14, 1e-8);
}

static PetscErrorCode AugmentedNorm(AugmentedVec vector, double *length)
{
  PetscCall(VecNorm(vector.x, NORM_2, length));
  *length = hypot(*length, vector.t);
  return PETSC_SUCCESS;
}

/* H is linear in a: H = (x - v) + a D, with D = H(x, 1) - (x - v). So one evaluation gives H, its
   slope, and the residual at the alpha that was asked for. */
static PetscErrorCode EvaluateHomotopy(Path *path)
{
  Run *run = path->run;
  const double alpha = run->map.alpha;
  double norm_at_alpha;
  PetscCall(MapPolynomial(&run->map, 1, path->trial.x, path->slope));
  PetscCall(VecWAXPY(run->residual, -1, path->teleport, path->trial.x));
  PetscCall(VecAXPY(path->slope, -1, run->residual));
  PetscCall(VecAXPY(run->residual, alpha, path->slope));
  PetscCall(VecNorm(run->residual, NORM_1, &norm_at_alpha));
  PetscCall(VecAXPY(run->residual, path->trial.t - alpha, path->slope));
  PetscCall(VecNorm(run->residual, NORM_1, &path->norm));
  PetscCall(VecScale(path->slope, 1 / path->scale));
  path->defect = run->map.last->defect;
  PetscCall(RunObserve(run, path->trial.x, norm_at_alpha, "continuation"));
  /* Such a point lies on another curve, and we try again with a shorter step. */
  if (run->reason == MLPR_DIVERGED_NOT_DISTRIBUTION) run->reason = MLPR_ITERATING;
  path->system.at = path->trial;
  path->system.column = path->slope;
  return PETSC_SUCCESS;
}

/* Newton's method from the trial point: across the tangent, or, to land, at a fixed a. */
static PetscErrorCode CorrectByNewton(Path *path, bool landing, int *corrections, bool *arrived)
{
  double last_norm = INFINITY, moved = 0;
  *arrived = false;
  if (landing) PetscCall(VecZeroEntries(path->new_tangent.x));
  path->system.row = landing ? (AugmentedVec){path->new_tangent.x, 1} : path->curve->tangent;
  for (*corrections = 0; !RunMustStop(path->run); ++*corrections) {
    bool solved;
    double length;
    PetscCall(EvaluateHomotopy(path));
    *arrived = !landing && path->norm <= Accuracy(path);
    if (*arrived || RunMustStop(path->run) || !(path->norm < (landing ? 0.9 : 0.5) * last_norm) ||
        *corrections == (landing ? LANDING_CORRECTIONS : CORRECTIONS))
      break;
    last_norm = path->norm;
    PetscCall(VecZeroEntries(path->correction.x));
    path->correction.t = 0;
    PetscCall(BorderedSolve(&path->system, (AugmentedVec){path->run->residual, 0},
                            &path->correction, &solved));
    PetscCall(AugmentedNorm(path->correction, &length));
    moved += length / path->scale;
    /* A long way off may be another curve. On landing, any solution will do. */
    if (!(moved < (landing ? 10 : 0.5 * path->curve->step))) break;
    PetscCall(VecAXPY(path->trial.x, -1, path->correction.x));
    if (!landing) path->trial.t -= path->correction.t / path->scale;
  }
  return PETSC_SUCCESS;
}

/* The border keeps the new tangent pointing the way that the old one did. */
static PetscErrorCode FindTangent(Path *path, double *cosine)
{
  bool solved;
  double length;
  path->system.row = path->curve->tangent;
  PetscCall(VecCopy(path->curve->tangent.x, path->new_tangent.x));
  path->new_tangent.t = path->curve->tangent.t;
  PetscCall(BorderedSolve(&path->system, (AugmentedVec){NULL, 1}, &path->new_tangent, &solved));
  PetscCall(AugmentedNorm(path->new_tangent, &length));
  *cosine = solved ? 1 / length : 0;
  return PETSC_SUCCESS;
}

static PetscErrorCode AcceptPoint(Path *path)
{
  const double old_scale = path->scale;
  double length;
  PetscCall(VecCopy(path->trial.x, path->curve->point.x));
  path->curve->point.t = path->trial.t;
  PetscCall(VecNorm(path->curve->point.x, NORM_2, &path->scale));
  path->new_tangent.t *= path->scale / old_scale;
  PetscCall(AugmentedNorm(path->new_tangent, &length));
  PetscCall(VecAXPBY(path->curve->tangent.x, 1 / length, 0, path->new_tangent.x));
  path->curve->tangent.t = path->new_tangent.t / length;
  path->curve->is_known = true;
  return PETSC_SUCCESS;
}

static PetscErrorCode StartCurve(Path *path)
{
  double cosine;
  PetscCall(VecCopy(path->teleport, path->trial.x));
  PetscCall(VecZeroEntries(path->curve->tangent.x));
  PetscCall(VecNorm(path->teleport, NORM_2, &path->scale));
  path->curve->is_known = false;
  path->trial.t = 0;
  path->curve->tangent.t = 1;
  path->curve->step = path->curve->longest_step / 2;
  PetscCall(EvaluateHomotopy(path));
  if (RunMustStop(path->run)) return PETSC_SUCCESS;
  PetscCall(FindTangent(path, &cosine));
  return RunMustStop(path->run) ? PETSC_SUCCESS : AcceptPoint(path);
}

static PetscErrorCode TakeStep(Path *path)
{
  const double alpha = path->run->map.alpha;
  const bool landing = path->curve->point.t + path->curve->step * path->curve->tangent.t >= alpha;
  int corrections;
  bool arrived;
  double cosine = 0;
  if (landing) path->curve->step = (alpha - path->curve->point.t) / path->curve->tangent.t;
  PetscCall(VecWAXPY(path->trial.x, path->curve->step * path->scale, path->curve->tangent.x,
                     path->curve->point.x));
  path->trial.t =
      landing ? alpha : path->curve->point.t + path->curve->step * path->curve->tangent.t;
  PetscCall(CorrectByNewton(path, landing, &corrections, &arrived));
  if (arrived && path->defect <= Accuracy(path) && path->trial.t > 0 && path->trial.t < alpha)
    PetscCall(FindTangent(path, &cosine));
  if (RunMustStop(path->run)) return PETSC_SUCCESS;
  if (!(cosine >= least_cosine)) {
    path->curve->step /= 2;
    return PETSC_SUCCESS;
  }
  if (corrections <= 3 && cosine > 0.97)
    path->curve->step = fmin(2 * path->curve->step, path->curve->longest_step);
  return AcceptPoint(path);
}

static PetscErrorCode FollowCurve(Path *path)
{
  Run *run = path->run;
  Curve *curve = path->curve;
  PetscCall(BorderedCreate(run, &path->system));
  PetscCall(MapGetTeleport(&run->map, path->teleport));
  /* If we lose the curve, it was by jumping to a neighbour: start again, with more care. */
  if (curve->is_known)
    PetscCall(VecNorm(curve->point.x, NORM_2, &path->scale));
  else
    curve->longest_step = first_longest_step;
  while (curve->longest_step > last_longest_step) {
    if (!curve->is_known) PetscCall(StartCurve(path));
    for (int step = 0; step < STEPS && curve->step > shortest_step && !RunMustStop(run); step++)
      PetscCall(TakeStep(path));
    if (RunMustStop(run)) break;
    curve->is_known = false;
    curve->longest_step /= 5;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode SolveByContinuation(Run *run)
{
  Path path = {.run = run, .curve = &run->curve, .trial.x = run->x};
  Vec *const vectors[] = {&path.new_tangent.x, &path.correction.x, &path.teleport, &path.slope};
  RunAddToRoute(run, "continuation");
  /* The start may be a solution already, and not the one on the curve. */
  if (run->map.evaluations == 0) PetscCall(RunEvaluate(run));
  if (RunMustStop(run)) return PETSC_SUCCESS;
  PetscCall(CurveCreate(run));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(vectors); i++)
    PetscCall(VecDuplicate(run->x, vectors[i]));
  const PetscErrorCode status = FollowCurve(&path);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(vectors); i++) PetscCall(VecDestroy(vectors[i]));
  PetscCall(BorderedDestroy(&path.system));
  return status;
}
