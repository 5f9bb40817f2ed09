/* PETSc class ids, and the events that -log_view shows. */
#ifndef MLPR_BASE_EVENTS_H
#define MLPR_BASE_EVENTS_H

#include "base/compat.h"

typedef enum {
  EVENT_READ,
  EVENT_NUMBER,
  EVENT_ASSEMBLE,
  EVENT_REORDER,
  EVENT_TRIANGLES,
  EVENT_SOLVE,
  EVENT_PRODUCT,
  EVENT_WALK,
  EVENT_STAND_IN,
  EVENT_PROOF,
  EVENT_WRITE,
  EVENT_COUNT
} Event;

extern PetscClassId solver_class, tensor_class;
extern PetscLogEvent log_events[EVENT_COUNT];

/* Does its work once between PetscInitialize and PetscFinalize. */
PetscErrorCode RegisterEvents(void);

/* Makes a call inside an event, which is closed even if the call fails. */
#define LOGGED(event, call)                                                                        \
  do {                                                                                             \
    PetscCall(PetscLogEventBegin(log_events[event], 0, 0, 0, 0));                                  \
    const PetscErrorCode logged_status = (call);                                                   \
    PetscCall(PetscLogEventEnd(log_events[event], 0, 0, 0, 0));                                    \
    PetscCall(logged_status);                                                                      \
  } while (0)

#endif
