#include "solving.h"

#include "solver/solver.h"

static void Verify(const Dense *dense, DenseProblem problem, const Solution *solution)
{
  double sum = 0, mass = 0, product[MOST_NODES];
  DenseProduct(dense, solution->x, product);
  for (int i = 0; i < dense->n; i++) {
    assert_true(solution->x[i] >= 0);
    sum += solution->x[i];
    mass += product[i];
  }
  ASSERT_AT_MOST(fabs(sum - 1), 1e-14);
  ASSERT_AT_MOST(fabs(mass - solution->mass), 1e-13);
  const double residual = DenseResidual(dense, problem, solution->x);
  if (solution->residual_is_bound)
    ASSERT_AT_MOST(residual, solution->residual);
  else
    ASSERT_AT_MOST(fabs(residual - solution->residual), 1e-13);
}

Solution SolveAndVerify(const Dense *dense, MLPRTensor tensor, DenseProblem problem,
                        const double *initial)
{
  Solution solution;
  MLPR solver;
  Vec x, teleport;
  OK(MLPRTensorCreateVec(tensor, &x));
  OK(MLPRTensorCreateVec(tensor, &teleport));
  OK(MLPRCreate(PetscObjectComm((PetscObject)tensor), &solver));
  OK(MLPRSetTensor(solver, tensor));
  OK(MLPRSetAlpha(solver, problem.alpha));
  OK(MLPRSetBeta(solver, problem.beta));
  if (problem.teleport) {
    FillVec(teleport, problem.teleport);
    OK(MLPRSetTeleport(solver, teleport));
  }
  if (initial) {
    FillVec(x, initial);
    OK(MLPRSetInitial(solver, x));
  }
  OK(MLPRSetFromOptions(solver));
  OK(MLPRSolve(solver, x));
  GatherVec(x, solution.x);
  OK(MLPRGetConvergedReason(solver, &solution.reason));
  OK(MLPRGetResidual(solver, &solution.residual));
  OK(MLPRGetTensorMass(solver, &solution.mass));
  OK(MLPRGetErrorBound(solver, &solution.error_bound));
  OK(MLPRGetEvaluations(solver, &solution.evaluations));
  solution.residual_is_bound = solver->result.residual_is_bound;
  OK(MLPRDestroy(&solver));
  OK(VecDestroy(&x));
  OK(VecDestroy(&teleport));
  Verify(dense, problem, &solution);
  return solution;
}
