/* Everything that differs between PETSc 3.18 and 3.26. */
#ifndef MLPR_BASE_COMPAT_H
#define MLPR_BASE_COMPAT_H

#include <petscsys.h>

#include <stdbool.h>
#include <stdint.h>

#if defined(PETSC_USE_64BIT_INDICES)
typedef uint64_t UnsignedIndex;
#else
typedef uint32_t UnsignedIndex;
#endif

#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_SUCCESS 0
#endif

#if PETSC_VERSION_LT(3, 22, 0)
#define LARGEST_INDEX PETSC_MAX_INT
typedef PetscInt PeerCount; /* of a star forest */
#else
#define LARGEST_INDEX PETSC_INT_MAX
typedef PetscMPIInt PeerCount;
#endif

#if PETSC_VERSION_LT(3, 23, 0)
typedef PetscOptionItems *OptionItems;
#define SET_CONTAINER_DESTROY PetscContainerSetUserDestroy
#define CONTAINED(data) (data)
#else
typedef PetscOptionItems OptionItems;
#define SET_CONTAINER_DESTROY PetscContainerSetCtxDestroy
#define CONTAINED(data) (*(void **)(data))
#endif

/* What a container's destructor is given. */
#if PETSC_VERSION_GE(3, 23, 0) && PETSC_VERSION_LT(3, 25, 0)
typedef void **ContainerData;
#else
typedef void *ContainerData;
#endif

#if PETSC_VERSION_LT(3, 24, 0)
#define SHELL_OPERATION(function) ((void (*)(void))(function))
#else
#define SHELL_OPERATION(function) ((PetscErrorCodeFn *)(function))
#endif

#if PETSC_VERSION_LT(3, 25, 0)
#define SNES_DIVERGED_FUNCTION_NANORINF SNES_DIVERGED_FNORM_NAN
#define HAS_DOMAIN_ERROR(snes) ((snes)->domainerror)
#else
#define HAS_DOMAIN_ERROR(snes) ((snes)->functiondomainerror)
#endif

#if PETSC_VERSION_LT(3, 26, 0)
#define SHORT_SNES_MONITOR SNESMonitorDefaultShort
#define KSPOrthogonalizationSetCGSRefinementType KSPGMRESSetCGSRefinementType
#define KSP_ORTHOGONALIZATION_CGS_REFINE_IFNEEDED KSP_GMRES_CGS_REFINE_IFNEEDED
#else
#define SHORT_SNES_MONITOR SNESMonitorDefault
#endif

/* Gives a SNES type its own defaults, unless the user has set tolerances. */
#if PETSC_VERSION_LT(3, 22, 0)
#define SET_SNES_DEFAULTS(snes, iterations, evaluations)                                           \
  do {                                                                                             \
    if (!(snes)->tolerancesset) {                                                                  \
      (snes)->max_its = (iterations);                                                              \
      (snes)->max_funcs = (evaluations);                                                           \
    }                                                                                              \
  } while (0)
#else
#define SET_SNES_DEFAULTS(snes, iterations, evaluations)                                           \
  do {                                                                                             \
    PetscCall(SNESParametersInitialize(snes));                                                     \
    PetscObjectParameterSetDefault(snes, max_its, iterations);                                     \
    PetscObjectParameterSetDefault(snes, max_funcs, evaluations);                                  \
  } while (0)
#endif

#endif
