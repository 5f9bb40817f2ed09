/* Saves a run (save.c), and takes it up again (resume.c). The vectors are saved in the user
   numbering, which is the same on any ranks. An extrapolation cycle is not saved: it starts
   afresh. */
#ifndef MLPR_SOLVER_CHECKPOINT_H
#define MLPR_SOLVER_CHECKPOINT_H

#include "io/results/checkpoint_file.h"
#include "solver/run.h"

/* These places are part of the file format. */
enum { COUNT_METHOD, COUNT_STAGE, COUNT_EVALUATIONS, COUNT_SINCE_HALVING };
enum { REAL_HALVED_TO, REAL_ALPHA, REAL_SLOPE, REAL_STEP, REAL_LONGEST_STEP };
enum { VECTOR_CURRENT, VECTOR_BEST, VECTOR_TANGENT, VECTOR_COUNT };

/* Vectors on their way to or from the file. */
typedef struct {
  MLPRTensor tensor;
  Vec user, internal[VECTOR_COUNT];
} Transfer;

/* Of all that the solution depends on, and nothing else. */
PetscErrorCode TakeProblemFingerprint(MLPRTensor tensor, const ModelSettings *model,
                                      uint64_t of_teleport, uint64_t *fingerprint);
/* Saves the run, with `x` as its iterate. */
PetscErrorCode RunSave(Run *run, Vec x);
/* Takes up what the checkpoint file holds, if it exists. */
PetscErrorCode RunResume(Run *run);

/* Might v depend on the order in which a file's repeated rows are added? */
static inline bool HasSummedTeleport(const Run *run)
{
  return run->map.teleport && TensorHasSummedRows(run->map.tensor);
}

static inline void ScheduleSave(Run *run)
{
  run->save_at = MPI_Wtime() + run->log.checkpoint_interval;
  run->save_is_due = false;
}

#endif
