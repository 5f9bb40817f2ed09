#include "base/shell_mat.h"

#include <petsc/private/matimpl.h>

static const char data_key[] = "MLPRShellData", multiply_key[] = "MLPRShellMultiply_C",
                  reset_key[] = "MLPRShellReset_C";

PetscErrorCode ContainerCreate(MPI_Comm comm, size_t size, PetscErrorCode (*destroy)(ContainerData),
                               void *data, PetscContainer *container)
{
  PetscCall(PetscCalloc(size, data));
  PetscCall(PetscContainerCreate(comm, container));
  PetscCall(PetscContainerSetPointer(*container, *(void **)data));
  return SET_CONTAINER_DESTROY(*container, destroy);
}

/* The functions are kept on the container, so that they go wherever the data goes. */
static PetscErrorCode Find(Mat matrix, PetscObject *container, ShellMultiply *multiply)
{
  *multiply = NULL;
  PetscCall(PetscObjectQuery((PetscObject)matrix, data_key, container));
  return *container ? PetscObjectQueryFunction(*container, multiply_key, multiply) : PETSC_SUCCESS;
}

static PetscErrorCode Apply(Mat matrix, bool transpose, Vec in, Vec out)
{
  PetscObject container;
  ShellMultiply multiply;
  void *data;
  PetscCall(Find(matrix, &container, &multiply));
  PetscCheck(container, PetscObjectComm((PetscObject)matrix), PETSC_ERR_SUP,
             "nothing has been copied into this Mat");
  PetscCall(PetscContainerGetPointer((PetscContainer)container, &data));
  return multiply(data, transpose, in, out);
}

static PetscErrorCode Multiply(Mat matrix, Vec in, Vec out)
{
  return Apply(matrix, false, in, out);
}

static PetscErrorCode MultiplyTranspose(Mat matrix, Vec in, Vec out)
{
  return Apply(matrix, true, in, out);
}

static PetscErrorCode Copy(Mat from, Mat to, MatStructure structure)
{
  PetscObject container;
  PetscMPIInt ranks;
  (void)structure;
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)from), &ranks));
  const size_t size = (size_t)ranks * sizeof(PetscInt);
  PetscCheck(!memcmp(from->rmap->range, to->rmap->range, size) &&
                 !memcmp(from->cmap->range, to->cmap->range, size),
             PetscObjectComm((PetscObject)from), PETSC_ERR_SUP,
             "a copy needs the original's layout");
  PetscCall(PetscObjectQuery((PetscObject)from, data_key, &container));
  return PetscObjectCompose((PetscObject)to, data_key, container);
}

static PetscErrorCode Attach(Mat matrix, PetscContainer data, ShellMultiply multiply,
                             PetscErrorCode (*reset)(Mat, MatAssemblyType))
{
  PetscCall(PetscObjectComposeFunction((PetscObject)data, multiply_key, multiply));
  PetscCall(PetscObjectComposeFunction((PetscObject)data, reset_key, reset));
  return PetscObjectCompose((PetscObject)matrix, data_key, (PetscObject)data);
}

PetscErrorCode ShellMatCreate(PetscInt rows, PetscInt columns, ShellMultiply multiply,
                              bool has_transpose, PetscContainer data, Mat *matrix)
{
  PetscCall(MatCreateShell(PetscObjectComm((PetscObject)data), rows, columns, PETSC_DETERMINE,
                           PETSC_DETERMINE, NULL, matrix));
  PetscCall(Attach(*matrix, data, multiply, (*matrix)->ops->assemblyend));
  /* A shell's own assembly forgets that it was scaled or shifted, as no other Mat does. */
  PetscCall(MatShellSetOperation(*matrix, MATOP_ASSEMBLY_END, NULL));
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT, SHELL_OPERATION(Multiply)));
  if (has_transpose)
    PetscCall(
        MatShellSetOperation(*matrix, MATOP_MULT_TRANSPOSE, SHELL_OPERATION(MultiplyTranspose)));
  return MatShellSetOperation(*matrix, MATOP_COPY, SHELL_OPERATION(Copy));
}

PetscErrorCode ShellMatGetData(Mat matrix, ShellMultiply multiply, void *data)
{
  PetscObject container;
  ShellMultiply found;
  *(void **)data = NULL;
  PetscCall(Find(matrix, &container, &found));
  return found == multiply ? PetscContainerGetPointer((PetscContainer)container, (void **)data)
                           : PETSC_SUCCESS;
}

PetscErrorCode ShellMatSetData(Mat matrix, PetscContainer data)
{
  PetscObject old;
  ShellMultiply multiply;
  PetscErrorCode (*reset)(Mat, MatAssemblyType);
  PetscCall(Find(matrix, &old, &multiply));
  PetscCall(PetscObjectQueryFunction(old, reset_key, &reset));
  PetscCall(Attach(matrix, data, multiply, reset));
  return reset(matrix, MAT_FINAL_ASSEMBLY);
}
