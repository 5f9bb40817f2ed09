#include "base/events.h"

#include "base/version.h"

PetscClassId solver_class, tensor_class;
PetscLogEvent log_events[EVENT_COUNT];

static bool registered;

static PetscErrorCode Forget(void)
{
  registered = false;
  return PETSC_SUCCESS;
}

PetscErrorCode RegisterEvents(void)
{
  static const char *const names[EVENT_COUNT] = {
      [EVENT_READ] = "MLPRRead",           [EVENT_NUMBER] = "MLPRNumber",
      [EVENT_ASSEMBLE] = "MLPRAssemble",   [EVENT_REORDER] = "MLPRReorder",
      [EVENT_TRIANGLES] = "MLPRTriangles", [EVENT_SOLVE] = "MLPRSolve",
      [EVENT_PRODUCT] = "MLPRProduct",     [EVENT_WALK] = "MLPRWalk",
      [EVENT_STAND_IN] = "MLPRStandIn",    [EVENT_PROOF] = "MLPRProof",
      [EVENT_WRITE] = "MLPRWrite"};
  if (registered) return PETSC_SUCCESS;
  PetscCall(CheckPetscVersion());
  registered = true;
  PetscCall(PetscClassIdRegister("MLPR", &solver_class));
  PetscCall(PetscClassIdRegister("MLPRTensor", &tensor_class));
  for (int event = 0; event < EVENT_COUNT; event++)
    PetscCall(PetscLogEventRegister(names[event], solver_class, &log_events[event]));
  return PetscRegisterFinalize(Forget);
}
