#include "base/shell_mat.h"

#include <petsc/private/matimpl.h>

static const char data_key[] = "MLPRShellData", multiply_key[] = "MLPRShellMultiply_C",
                  sum_key[] = "MLPRShellSum";

/* PETSc's own operations for any shell, which ours replace. */
static PetscErrorCode (*reset_shell)(Mat, MatAssemblyType);
static PetscErrorCode (*add_to_shell)(Mat, PetscScalar, Mat, MatStructure);
static PetscErrorCode (*scale_shell)(Mat, PetscScalar);

PetscErrorCode ContainerCreate(MPI_Comm comm, size_t size, PetscErrorCode (*destroy)(ContainerData),
                               void *data, PetscContainer *container)
{
  PetscCall(PetscCalloc(size, data));
  PetscCall(PetscContainerCreate(comm, container));
  PetscCall(PetscContainerSetPointer(*container, *(void **)data));
  return SET_CONTAINER_DESTROY(*container, destroy);
}

/* The function is kept on the container, so that it goes wherever the data goes. */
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

/* Undoes the caller's scalings, shifts, sums and zeroed rows. */
static PetscErrorCode Reset(Mat matrix)
{
  PetscCall(PetscObjectCompose((PetscObject)matrix, sum_key, NULL));
  return reset_shell(matrix, MAT_FINAL_ASSEMBLY);
}

/* PETSc divides a term's factor by that of the first term, so it must not keep one of 0. */
static PetscErrorCode Scale(Mat matrix, PetscScalar factor)
{
  if (factor == 0) PetscCall(Reset(matrix));
  return scale_shell(matrix, factor);
}

static PetscErrorCode Add(Mat matrix, PetscScalar factor, Mat term, MatStructure structure)
{
  PetscObject container;
  if (factor == 0) return PETSC_SUCCESS;
  if (term == matrix) return Scale(matrix, 1 + factor);
  PetscCall(PetscObjectQuery((PetscObject)matrix, data_key, &container));
  PetscCall(PetscObjectCompose((PetscObject)matrix, sum_key, container));
  return add_to_shell(matrix, factor, term, structure);
}

static PetscErrorCode Copy(Mat from, Mat to, MatStructure structure)
{
  MPI_Comm comm = PetscObjectComm((PetscObject)from);
  PetscObject container;
  PetscBool same_rows, same_columns;
  (void)structure;
  PetscCall(PetscLayoutCompare(from->rmap, to->rmap, &same_rows));
  PetscCall(PetscLayoutCompare(from->cmap, to->cmap, &same_columns));
  PetscCheck(same_rows && same_columns, comm, PETSC_ERR_SUP, "a copy needs the original's layout");
  /* PETSc would let both share the added terms, so that changing one changes the other. */
  PetscCall(PetscObjectQuery((PetscObject)from, sum_key, &container));
  PetscCheck(!container, comm, PETSC_ERR_SUP,
             "a sum of shells cannot be copied; change it in place");
  PetscCall(Reset(to)); /* PETSc would leave its zeroed rows */
  PetscCall(PetscObjectQuery((PetscObject)from, data_key, &container));
  return PetscObjectCompose((PetscObject)to, data_key, container);
}

/* PETSc 3.18 calls this operation without asking whether there is one. */
static PetscErrorCode RefuseRow(Mat matrix, PetscInt row, PetscInt *count, PetscInt **columns,
                                PetscScalar **values)
{
  (void)matrix, (void)row, (void)count, (void)columns, (void)values;
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_SUP, "this Mat has no entries; MatConvert makes them");
}

static PetscErrorCode Attach(Mat matrix, PetscContainer data, ShellMultiply multiply)
{
  PetscCall(PetscObjectComposeFunction((PetscObject)data, multiply_key, multiply));
  return PetscObjectCompose((PetscObject)matrix, data_key, (PetscObject)data);
}

PetscErrorCode ShellMatCreate(PetscInt rows, PetscInt columns, ShellMultiply multiply,
                              bool has_transpose, PetscContainer data, Mat *matrix)
{
  PetscCall(MatCreateShell(PetscObjectComm((PetscObject)data), rows, columns, PETSC_DETERMINE,
                           PETSC_DETERMINE, NULL, matrix));
  PetscCall(Attach(*matrix, data, multiply));
  /* A shell's own assembly forgets that it was scaled or shifted, as no other Mat does. */
  reset_shell = (*matrix)->ops->assemblyend;
  (*matrix)->ops->assemblyend = NULL;
  add_to_shell = (*matrix)->ops->axpy;
  (*matrix)->ops->axpy = Add;
  scale_shell = (*matrix)->ops->scale;
  (*matrix)->ops->scale = Scale;
  (*matrix)->ops->getrow = RefuseRow;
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
  PetscCall(Find(matrix, &old, &multiply));
  PetscCall(Attach(matrix, data, multiply));
  return Reset(matrix);
}
