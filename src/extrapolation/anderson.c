#include "extrapolation/anderson.h"

/* Row i has the inner products of difference i with each difference, and then with the change. */
typedef double NormalEquations[ANDERSON_DEPTH][ANDERSON_DEPTH + 1];

typedef struct {
  const Anderson *anderson;
  int depth, newest;
  size_t size;
  const double *x;
  double *image;
} Step;

ALWAYS_INLINE void AddUpProducts(const Step *step, NormalEquations *equations, size_t width)
{
  double products[ANDERSON_DEPTH][ANDERSON_DEPTH + 1][MOST_LANES] = {{{0}}};
  for (size_t at = 0; at < step->size; at += width) {
    double terms[ANDERSON_DEPTH + 1][MOST_LANES];
    FOR_LANES(lane, width)
    terms[ANDERSON_DEPTH][lane] = step->image[at + lane] - step->x[at + lane];
    for (int i = 0; i < ANDERSON_DEPTH; i++) {
      const float *change = step->anderson->changes[i < step->depth ? i : 0] + at;
      const double is_known = i < step->depth;
      FOR_LANES(lane, width)
      terms[i][lane] = is_known * (terms[ANDERSON_DEPTH][lane] - change[lane]);
    }
    for (int i = 0; i < ANDERSON_DEPTH; i++)
      for (int j = i; j <= ANDERSON_DEPTH; j++)
        FOR_LANES(lane, width) products[i][j][lane] += terms[i][lane] * terms[j][lane];
  }
  for (size_t lane = 0; lane < width; lane++)
    for (int i = 0; i < ANDERSON_DEPTH; i++)
      for (int j = 0; j <= ANDERSON_DEPTH; j++)
        equations[lane][i][j] = products[PetscMin(i, j)][PetscMax(i, j)][lane];
}

ALWAYS_INLINE void TakeStep(const Step *step, double (*weights)[MOST_LANES], size_t width)
{
  float *const *images = step->anderson->images, *changes = step->anderson->changes[step->newest];
  for (size_t at = 0; at < step->size; at += width) {
    double change[MOST_LANES], move[MOST_LANES];
    FOR_LANES(lane, width) move[lane] = change[lane] = step->image[at + lane] - step->x[at + lane];
    for (int i = 0; i < step->depth; i++)
      FOR_LANES(lane, width) move[lane] -= weights[i][lane] * (change[lane] - images[i][at + lane]);
    for (int i = 0; i < step->depth; i++)
      FOR_LANES(lane, width) images[i][at + lane] -= (float)move[lane];
    FOR_LANES(lane, width)
    {
      changes[at + lane] = (float)change[lane];
      images[step->newest][at + lane] = (float)(change[lane] - move[lane]);
      step->image[at + lane] = step->x[at + lane] + move[lane];
    }
  }
}

/* Adds up the products, or given the weights, takes the step. */
ALWAYS_INLINE void PassOverValues(const Step *step, NormalEquations *equations,
                                  double (*weights)[MOST_LANES], size_t width)
{
  if (weights)
    TakeStep(step, weights, width);
  else
    AddUpProducts(step, equations, width);
}

FOR_EACH_ISA(pass_over_lanes,
             (const Step *step, NormalEquations *equations, double (*weights)[MOST_LANES],
              int width),
             width == 1 ? PassOverValues(step, equations, weights, 1)
                        : WITH_LANES(width, PassOverValues, step, equations, weights));

/* Gauss-Jordan elimination. A difference that nearly depends on those before gets weight 0. */
static void SolveForWeights(NormalEquations equations, int lane, double (*weights)[MOST_LANES])
{
  double smallest_pivot[ANDERSON_DEPTH];
  bool used[ANDERSON_DEPTH];
  for (int i = 0; i < ANDERSON_DEPTH; i++) smallest_pivot[i] = 1e-10 * equations[i][i];
  for (int i = 0; i < ANDERSON_DEPTH; i++) {
    used[i] = equations[i][i] > smallest_pivot[i];
    for (int row = 0; used[i] && row < ANDERSON_DEPTH; row++) {
      const double factor = row == i ? 0 : equations[row][i] / equations[i][i];
      for (int j = 0; j <= ANDERSON_DEPTH; j++) equations[row][j] -= factor * equations[i][j];
    }
  }
  for (int i = 0; i < ANDERSON_DEPTH; i++)
    weights[i][lane] = used[i] ? equations[i][ANDERSON_DEPTH] / equations[i][i] : 0;
}

PetscErrorCode AndersonMix(Anderson *anderson, const Context *context, Vec x, Vec next)
{
  const int width = WidthOf(x);
  Step step = {.anderson = anderson,
               .depth = PetscMin(anderson->steps, ANDERSON_DEPTH),
               .newest = anderson->steps % ANDERSON_DEPTH};
  NormalEquations equations[MOST_LANES] = {{{0}}};
  double weights[ANDERSON_DEPTH][MOST_LANES];
  PetscInt size;
  anderson->steps++;
  PetscCall(VecGetLocalSize(x, &size));
  step.size = (size_t)size;
  if (!anderson->changes[step.newest]) {
    PetscCall(NewArray(size, &anderson->changes[step.newest]));
    PetscCall(NewArray(size, &anderson->images[step.newest]));
  }
  PetscCall(VecGetArrayRead(x, &step.x));
  PetscCall(VecGetArray(next, &step.image));
  if (step.depth) pass_over_lanes[context->isa](&step, equations, NULL, width);
  PetscCall(SumReals(context, **equations, width * (int)(sizeof *equations / sizeof(double))));
  for (int lane = 0; lane < width; lane++) SolveForWeights(equations[lane], lane, weights);
  pass_over_lanes[context->isa](&step, equations, weights, width);
  PetscCall(VecRestoreArrayRead(x, &step.x));
  return VecRestoreArray(next, &step.image);
}

void AndersonNarrow(Anderson *anderson, const LaneChoice *choice, size_t nodes)
{
  for (int i = 0; i < ANDERSON_DEPTH && anderson->changes[i]; i++) {
    ChooseLanes(choice, anderson->changes[i], nodes, sizeof(float), anderson->changes[i]);
    ChooseLanes(choice, anderson->images[i], nodes, sizeof(float), anderson->images[i]);
  }
}

PetscErrorCode AndersonFree(Anderson *anderson)
{
  for (int i = 0; i < ANDERSON_DEPTH; i++) {
    PetscCall(PetscFree(anderson->changes[i]));
    PetscCall(PetscFree(anderson->images[i]));
  }
  return PETSC_SUCCESS;
}
