/* What the Fortran module cannot do by itself. */
#include <mlpr.h>

PetscErrorCode MLPRFortranCreate(const MPI_Fint *comm, MLPR *solver);
PetscErrorCode MLPRFortranCreateTensor(const MPI_Fint *comm, MLPRTensor *tensor);
PetscErrorCode MLPRFortranSetSafeguard(SNES snes, int safeguard);
const void *MLPRFortranOrNull(const void *array, const void *null_array);

/* MPI_Comm_f2c may be a macro. */
PetscErrorCode MLPRFortranCreate(const MPI_Fint *comm, MLPR *solver)
{
  return MLPRCreate(MPI_Comm_f2c(*comm), solver);
}

PetscErrorCode MLPRFortranCreateTensor(const MPI_Fint *comm, MLPRTensor *tensor)
{
  return MLPRTensorCreate(MPI_Comm_f2c(*comm), tensor);
}

/* The size of a PetscBool depends on PETSc's version. */
PetscErrorCode MLPRFortranSetSafeguard(SNES snes, int safeguard)
{
  return SNESSTEA2SetSafeguard(snes, safeguard ? PETSC_TRUE : PETSC_FALSE);
}

/* PETSc's null arrays are known by their address. */
const void *MLPRFortranOrNull(const void *array, const void *null_array)
{
  return array == null_array ? NULL : array;
}
