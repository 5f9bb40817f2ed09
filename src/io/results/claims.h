/* Every path that a job reads or writes, so that a clash is refused before any work. */
#ifndef MLPR_IO_RESULTS_CLAIMS_H
#define MLPR_IO_RESULTS_CLAIMS_H

#include "base/array.h"

typedef enum {
  USE_READ,
  USE_START,  /* read, and meant to be improved */
  USE_SCORES, /* written, and may replace a start */
  USE_WRITE,
  USE_BELOW /* a folder with a written file somewhere in it */
} Use;

/* Starts zeroed but for the context. Only rank 0 fills it. */
typedef struct {
  const Context *context;
  Buffer list, text;
} Claims;

/* `role` is for messages, as in "the output". Reading a folder claims all that is in it. */
PetscErrorCode ClaimsAdd(Claims *claims, Use use, const char *role, const char *path);
/* Collective. Raises the first clash. */
PetscErrorCode ClaimsJudge(Claims *claims);
PetscErrorCode ClaimsFree(Claims *claims);

#endif
