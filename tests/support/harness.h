/* What the unit tests share. Every rank runs every test. */
#ifndef MLPR_TESTS_HARNESS_H
#define MLPR_TESTS_HARNESS_H

#include "base/context.h"
#include "base/random.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define OK(call) assert_int_equal((call), 0)
#define TEST(name) static void name(void **state __attribute__((unused)))

/* Of counts. cmocka has another name for it from version 2 on. */
#ifdef assert_int_in_range
#define ASSERT_IN_RANGE assert_int_in_range
#else
#define ASSERT_IN_RANGE assert_in_range
#endif

/* Fails on NaN too. */
#define ASSERT_AT_MOST(value, bound) AssertAtMost((value), (bound), #value, __FILE__, __LINE__)
void AssertAtMost(double value, double bound, const char *text, const char *file, int line);

extern Context world;

/* Runs the tests between PetscInitialize and PetscFinalize, and fails if PETSc memory leaks. */
int RunTests(int argc, char **argv, const struct CMUnitTest *tests, size_t count);
#define RUN_TESTS(argc, argv, tests) RunTests(argc, argv, tests, PETSC_STATIC_ARRAY_LENGTH(tests))

/* Replaces all of PETSc's options. */
void SetOptions(const char *format, ...) PRINTF_LIKE(1);

/* The path of a file that is removed after the tests; valid until the next call. */
const char *ScratchPath(const char *name);

/* Between a distributed vector and all of its values on every rank. */
void FillVec(Vec vector, const double *values);
void GatherVec(Vec vector, double *values);

/* In the 1-norm. */
double Distance(const double *a, const double *b, int count);
void RandomDistribution(Random *random, double *values, int count);

#endif
