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

/* Starts zeroed. */
typedef struct {
  Buffer named; /* each path with its use and role, as it was added */
  Buffer text;  /* the roles and paths */
  Buffer found; /* what those led to when they were last judged, sorted; on rank 0 alone */
} Claims;

/* `role` is for messages, as in "the output". Reading a folder claims all that is in it. The path
   may be NULL. */
PetscErrorCode ClaimsAdd(Claims *claims, Use use, const char *role, const char *path);
/* Collective. Raises the first clash among them, or with `input` unless that is NULL. What a path
   leads to may change, so it is looked up each time. */
PetscErrorCode ClaimsJudge(const Context *context, Claims *claims, const char *input);
/* Collective. Was this file among them when they were last judged? It need not exist. */
PetscErrorCode ClaimsHave(const Context *context, const Claims *claims, const char *path,
                          bool *is_claimed);
PetscErrorCode ClaimsFree(Claims *claims);

#endif
