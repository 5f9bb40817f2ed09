/* A libFuzzer target for saved graphs. It mends the checksums, so that the damage reaches what lies
   behind them. Whatever the bytes, the library must refuse them as the user's mistake, or solve. */
#include "io/saved/layout.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static int descriptor;
static char path[64];

static void Expect(bool condition)
{
  if (!condition) abort();
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
  (void)argc, (void)argv;
  Expect(!PetscInitializeNoArguments() && !PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  Expect(!PetscPopSignalHandler());
  descriptor = memfd_create("input", 0);
  (void)snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
  return 0;
}

/* For a file with a body of one stretch. */
static void Store(const uint8_t *bytes, size_t size)
{
  struct {
    SavedHeader header;
    uint64_t checksum;
    char body[STRETCH_BYTES];
  } file = {0};
  const size_t start = sizeof file - sizeof file.body;
  size = PetscMin(size, sizeof file);
  memcpy(&file, bytes, size);
  file.header.checksum = HeaderChecksum(&file.header);
  if (size > start) file.checksum = SavedChecksum(0, file.body, (size - start) / 8 * 8);
  Expect(ftruncate(descriptor, 0) == 0 && pwrite(descriptor, &file, size, 0) == (ssize_t)size);
}

static void Solve(const char *options)
{
  MLPRTensor tensor;
  MLPR solver = NULL;
  Vec x = NULL;
  Expect(!PetscOptionsClear(NULL) && !PetscOptionsInsertString(NULL, options));
  Expect(!MLPRTensorCreate(PETSC_COMM_SELF, &tensor) && !MLPRCreate(PETSC_COMM_SELF, &solver));
  Expect(!PetscOptionsSetValue(NULL, "-mlpr_format", "mlpr") && !MLPRTensorSetFromOptions(tensor));
  Expect(!MLPRSetTensor(solver, tensor) && !MLPRSetFromOptions(solver));
  PetscErrorCode status = MLPRTensorLoad(tensor, MLPR_SOURCE_GRAPH, path);
  if (!status) status = MLPRTensorCreateVec(tensor, &x);
  if (!status) status = MLPRSolve(solver, x);
  Expect(status == PETSC_SUCCESS || status == PETSC_ERR_USER_INPUT);
  Expect(!VecDestroy(&x) && !MLPRDestroy(&solver) && !MLPRTensorDestroy(&tensor));
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
  if (!size) return 0;
  Store(bytes, size);
  Solve("-mlpr_max_evaluations 5 -mlpr_output /dev/null");
  Solve("-mlpr_community -mlpr_from a -mlpr_max_evaluations 200 -mlpr_output /dev/null");
  Solve("-mlpr_local -mlpr_from Cy -mlpr_max_evaluations 200 -mlpr_keep 2 -mlpr_output /dev/null");
  return 0;
}
