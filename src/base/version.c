#include "base/version.h"

#include <mlpr.h>

PetscErrorCode CheckPetscVersion(void)
{
  /* Wider than any PetscInt, since the size of that is in question. */
  union {
    PetscInt value;
    int64_t room;
  } major = {.room = 0}, minor = {.room = 0};
  size_t index_size = 0;
  PetscCall(PetscGetVersionNumber(&major.value, &minor.value, NULL, NULL));
  PetscCheck(major.value == PETSC_VERSION_MAJOR && minor.value == PETSC_VERSION_MINOR,
             PETSC_COMM_SELF, PETSC_ERR_LIB,
             "this mlpr was built for PETSc %d.%d, but the program runs PETSc %d.%d; build mlpr "
             "with the program's PETSC_DIR",
             PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR, (int)major.value, (int)minor.value);
  PetscCall(PetscDataTypeGetSize(PETSC_INT, &index_size));
  PetscCheck(index_size == sizeof(PetscInt), PETSC_COMM_SELF, PETSC_ERR_LIB,
             "this mlpr was built for a PETSc with %zu-bit indices, but the program's has %zu; "
             "build mlpr with the program's PETSC_DIR",
             8 * sizeof(PetscInt), 8 * index_size);
  return PETSC_SUCCESS;
}

PetscErrorCode MLPRGetVersion(int *major, int *minor, int *patch)
{
  *major = MLPR_VERSION_MAJOR;
  *minor = MLPR_VERSION_MINOR;
  *patch = MLPR_VERSION_PATCH;
  return PETSC_SUCCESS;
}
