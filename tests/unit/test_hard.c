/* Tensors on which plain iteration cycles or crawls. MLPR_HARD_TRIALS sets how many are drawn. */
#include "solving.h"

#include <stdlib.h>

/* One entry a fibre, which with chance 0.7 repeats one of the fibre's own two states. */
static Dense HardTensor(uint64_t seed)
{
  Random random = RandomFor(seed, 0, 0);
  const uint64_t n = 5 + RandomBelow(&random, 8);
  Dense dense = DenseTensor((int)n, 3);
  for (uint64_t column = 0; column < n * n; column++) {
    const uint64_t own = RandomBits(&random) % 2 ? column % n : column / n;
    dense.weights[column * n + (RandomReal(&random) < 0.7 ? own : RandomBelow(&random, n))] = 1;
  }
  return dense;
}

static void SolveAll(const char *method, double alpha)
{
  const char *wanted = getenv("MLPR_HARD_TRIALS");
  const uint64_t trials =
      wanted ? strtoull(wanted, NULL, 10) : 60 / (uint64_t)(world.ranks * world.ranks) + 2;
  int64_t total = 0, most = 0;
  SetOptions("-mlpr_method %s", method);
  for (uint64_t seed = 0; seed < trials; seed++) {
    Dense dense = HardTensor(seed);
    MLPRTensor tensor = DenseLoad(&dense);
    const Solution solution = SolveAndVerify(&dense, tensor, (DenseProblem){.alpha = alpha}, NULL);
    if (solution.reason != MLPR_CONVERGED)
      fail_msg("seed %" PRIu64 ": reason %d, residual %g", seed, solution.reason,
               solution.residual);
    ASSERT_AT_MOST(solution.residual, 1e-8);
    total += solution.evaluations;
    most = PetscMax(most, solution.evaluations);
    OK(MLPRTensorDestroy(&tensor));
    DenseFree(&dense);
  }
  print_message("%s, alpha %g: %" PRIu64 " solved, in %.0f evaluations on average and %" PRId64
                " at most\n",
                method, alpha, trials, (double)total / (double)trials, most);
}

TEST(the_default_method_solves_them_all)
{
  SolveAll("auto", 0.99);
  SolveAll("auto", 0.9999);
  SolveAll("auto", 1);
}

TEST(so_does_continuation_alone)
{
  SolveAll("continuation", 0.99);
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_default_method_solves_them_all),
                                     cmocka_unit_test(so_does_continuation_alone)};
  return RUN_TESTS(argc, argv, tests);
}
