/* The SNES type, on problems that have nothing to do with probabilities. */
#include "harness.h"

/* F_i(x) = c_i (x_i - r_i) + (x_i - r_i)^2 / 10^4, with roots r_i = i - 5 and small rates c_i. */
typedef struct {
  SNES snes;
  Vec x;
  PetscInt size;
  int evaluations, fail_at;
  int monitor_calls, update_calls;
} Problem;

static PetscErrorCode Function(SNES snes, Vec x, Vec f, void *data)
{
  Problem *problem = data;
  PetscInt first, end;
  const double *in;
  double *out;
  if (++problem->evaluations == problem->fail_at) return SNESSetFunctionDomainError(snes);
  OK(VecGetOwnershipRange(x, &first, &end));
  OK(VecGetArrayRead(x, &in));
  OK(VecGetArrayWrite(f, &out));
  for (PetscInt i = first; i < end; i++) {
    const double error = in[i - first] - (double)(i - 5);
    out[i - first] = error * (0.02 + 0.1 * (double)(i % 7) + 1e-4 * error);
  }
  OK(VecRestoreArrayRead(x, &in));
  return VecRestoreArrayWrite(f, &out);
}

static void Create(Problem *problem, PetscInt size, const char *options)
{
  *problem = (Problem){.size = size};
  SetOptions("-snes_type stea2 -snes_rtol 1e-11 %s", options);
  OK(MLPRRegisterSTEA2());
  OK(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, size, &problem->x));
  OK(SNESCreate(PETSC_COMM_WORLD, &problem->snes));
  OK(SNESSetFunction(problem->snes, NULL, Function, problem));
  OK(SNESSetFromOptions(problem->snes));
}

static void Destroy(Problem *problem)
{
  OK(SNESDestroy(&problem->snes));
  OK(VecDestroy(&problem->x));
}

static SNESConvergedReason Solve(Problem *problem)
{
  SNESConvergedReason reason;
  problem->evaluations = 0;
  OK(VecZeroEntries(problem->x));
  OK(SNESSolve(problem->snes, NULL, problem->x));
  OK(SNESGetConvergedReason(problem->snes, &reason));
  return reason;
}

static void AssertFunctionMatchesSolution(Problem *problem)
{
  Vec kept, fresh;
  double difference;
  OK(SNESGetFunction(problem->snes, &kept, NULL, NULL));
  OK(VecDuplicate(problem->x, &fresh));
  OK(Function(problem->snes, problem->x, fresh, &(Problem){0}));
  OK(VecAXPY(fresh, -1, kept));
  OK(VecNorm(fresh, NORM_2, &difference));
  ASSERT_AT_MOST(difference, 0);
  OK(VecDestroy(&fresh));
}

static void AssertSolves(Problem *problem)
{
  double x[32];
  assert_true(Solve(problem) > 0);
  GatherVec(problem->x, x);
  for (int i = 0; i < problem->size; i++) ASSERT_AT_MOST(fabs(x[i] - (i - 5)), 1e-6);
}

static int EvaluationsToSolve(PetscInt size, const char *options)
{
  Problem problem;
  Create(&problem, size, options);
  AssertSolves(&problem);
  AssertFunctionMatchesSolution(&problem);
  Destroy(&problem);
  return problem.evaluations;
}

TEST(it_beats_the_plain_iteration_and_obeys_its_options)
{
  const int plain = EvaluationsToSolve(20, "-snes_stea2_extrapolation none");
  assert_true(5 * EvaluationsToSolve(20, "") < plain);
  assert_true(5 * EvaluationsToSolve(20, "-snes_stea2_extrapolation stea1 -snes_stea2_window 14") <
              plain);
  ASSERT_IN_RANGE(EvaluationsToSolve(20, "-snes_stea2_extrapolation none -snes_stea2_damping 2"),
                  plain * 0.45, plain * 0.55);
  ASSERT_IN_RANGE(EvaluationsToSolve(1, "-snes_stea2_norm 1 -snes_stea2_window 2"), 3, 12);
}

TEST(a_short_step_is_not_taken_for_convergence)
{
  Problem problem;
  Create(&problem, 8,
         "-snes_stea2_extrapolation none -snes_stea2_damping 1e-12 -snes_stol 1 -snes_max_it 3");
  assert_int_equal(Solve(&problem), SNES_DIVERGED_MAX_IT);
  assert_int_equal(problem.evaluations, 1 + 3 * 8);
  Destroy(&problem);
}

TEST(every_failure_has_its_reason)
{
  Problem problem;
  Create(&problem, 20, "-snes_max_funcs 12");
  assert_int_equal(Solve(&problem), SNES_DIVERGED_FUNCTION_COUNT);
  AssertFunctionMatchesSolution(&problem);
  problem.fail_at = world.rank == world.ranks - 1 ? 3 : 0;
  assert_int_equal(Solve(&problem), SNES_DIVERGED_FUNCTION_DOMAIN);
  problem.fail_at = 0;
  OK(SNESSTEA2SetDamping(problem.snes, 50));
  assert_int_equal(Solve(&problem), SNES_DIVERGED_DTOL);
  Destroy(&problem);
}

TEST(the_safeguard_survives_an_extrapolation_outside_the_domain)
{
  Problem problem;
  Create(&problem, 20, "");
  OK(SNESSTEA2SetWindow(problem.snes, 4));
  problem.fail_at = 5;
  AssertSolves(&problem);
  OK(SNESSTEA2SetSafeguard(problem.snes, PETSC_FALSE));
  assert_int_equal(Solve(&problem), SNES_DIVERGED_FUNCTION_DOMAIN);
  Destroy(&problem);
}

static PetscErrorCode Monitor(SNES snes, PetscInt iteration, PetscReal norm, void *data)
{
  Problem *problem = data;
  double actual;
  Vec function;
  OK(SNESGetFunction(snes, &function, NULL, NULL));
  OK(VecNorm(function, NORM_2, &actual));
  ASSERT_AT_MOST(fabs(norm - actual), 1e-14 * actual);
  assert_int_equal(iteration, problem->monitor_calls++);
  return PETSC_SUCCESS;
}

static PetscErrorCode Update(SNES snes, PetscInt iteration)
{
  void *data;
  OK(SNESGetFunction(snes, NULL, NULL, &data));
  assert_int_equal(iteration, ((Problem *)data)->update_calls++);
  return PETSC_SUCCESS;
}

static PetscErrorCode StopEarly(SNES snes, PetscInt iteration, PetscReal x_norm,
                                PetscReal step_norm, PetscReal norm, SNESConvergedReason *reason,
                                void *data)
{
  (void)snes, (void)iteration, (void)x_norm, (void)step_norm, (void)norm;
  *reason =
      ((Problem *)data)->evaluations >= 20 ? SNES_CONVERGED_FNORM_ABS : SNES_CONVERGED_ITERATING;
  return PETSC_SUCCESS;
}

TEST(monitors_hooks_and_the_norm_schedule)
{
  Problem problem;
  PetscInt iterations;
  Create(&problem, 20, "");
  OK(SNESMonitorSet(problem.snes, Monitor, &problem, NULL));
  OK(SNESSetUpdate(problem.snes, Update));
  OK(SNESSetConvergenceTest(problem.snes, StopEarly, &problem, NULL));
  assert_int_equal(Solve(&problem), SNES_CONVERGED_FNORM_ABS);
  OK(SNESGetIterationNumber(problem.snes, &iterations));
  assert_true(iterations == 3 && problem.monitor_calls == 4 && problem.update_calls == 3);
  assert_int_equal(problem.evaluations, 20);

  problem.monitor_calls = problem.update_calls = 0;
  OK(SNESSetNormSchedule(problem.snes, SNES_NORM_NONE));
  OK(SNESSetTolerances(problem.snes, 0, 0, 0, 4, 1000));
  assert_int_equal(Solve(&problem), SNES_CONVERGED_ITS);
  assert_true(problem.monitor_calls == 0 && problem.update_calls == 4);
  Destroy(&problem);
}

TEST(a_right_side_and_a_known_first_function)
{
  Problem problem;
  Vec right, first;
  double x[2];
  Create(&problem, 2, "");
  OK(VecDuplicate(problem.x, &right));
  OK(VecDuplicate(problem.x, &first));
  FillVec(right, (double[]){0.0201, 0});
  OK(SNESSolve(problem.snes, right, problem.x));
  GatherVec(problem.x, x);
  ASSERT_AT_MOST(fabs(x[0] + 4) + fabs(x[1] + 4), 1e-8);

  AssertSolves(&problem);
  const int evaluations = problem.evaluations;
  OK(VecZeroEntries(right));
  OK(Function(problem.snes, right, first, &problem));
  OK(SNESSetInitialFunction(problem.snes, first));
  AssertSolves(&problem);
  assert_int_equal(problem.evaluations, evaluations - 1);
  OK(VecDestroy(&right));
  OK(VecDestroy(&first));
  Destroy(&problem);
}

TEST(as_and_with_a_nonlinear_preconditioner)
{
  static const char *const pairs[] = {
      "-snes_type ngmres -npc_snes_type stea2",
      "-snes_type nrichardson -snes_linesearch_type basic -npc_snes_type stea2 -snes_npc_side left",
      "-npc_snes_type nrichardson -npc_snes_linesearch_type basic -npc_snes_max_it 4",
      "-npc_snes_type stea2 -snes_stea2_window 4 -snes_npc_side left"};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(pairs); i++) {
    Problem problem;
    PetscInt iterations;
    Create(&problem, 20, pairs[i]);
    AssertSolves(&problem);
    OK(SNESGetIterationNumber(problem.snes, &iterations));
    ASSERT_IN_RANGE(iterations, 1, 20);
    Destroy(&problem);
  }
}

TEST(repeated_solves_and_switching_type)
{
  static const char *const types[] = {SNESSTEA2, SNESANDERSON, SNESSTEA2, SNESNRICHARDSON,
                                      SNESSTEA2};
  Problem problem;
  Create(&problem, 10, "-snes_max_it 10000 -snes_stol 0");
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(types); i++) {
    OK(SNESSetType(problem.snes, types[i]));
    AssertSolves(&problem);
    const int evaluations = problem.evaluations;
    AssertSolves(&problem);
    if (i % 2 == 0) assert_int_equal(problem.evaluations, evaluations);
    OK(SNESSTEA2SetWindow(problem.snes, 12));
    AssertSolves(&problem);
  }
  OK(SNESReset(problem.snes));
  OK(VecDestroy(&problem.x));
  OK(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, problem.size = 10, &problem.x));
  OK(SNESSetFunction(problem.snes, NULL, Function, &problem));
  AssertSolves(&problem);
  Destroy(&problem);
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(it_beats_the_plain_iteration_and_obeys_its_options),
      cmocka_unit_test(a_short_step_is_not_taken_for_convergence),
      cmocka_unit_test(every_failure_has_its_reason),
      cmocka_unit_test(the_safeguard_survives_an_extrapolation_outside_the_domain),
      cmocka_unit_test(monitors_hooks_and_the_norm_schedule),
      cmocka_unit_test(a_right_side_and_a_known_first_function),
      cmocka_unit_test(as_and_with_a_nonlinear_preconditioner),
      cmocka_unit_test(repeated_solves_and_switching_type)};
  return RUN_TESTS(argc, argv, tests);
}
