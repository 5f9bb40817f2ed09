#include "solver/files.h"

#include "io/results/checkpoint_file.h"
#include "io/results/lock.h"
#include "solver/many/lines.h"

#include <errno.h>
#include <unistd.h>

PetscErrorCode CheckCheckpoint(MLPR solver, const char *path)
{
  CheckpointHeader header;
  Lock lock;
  bool exists;
  if (!path) return PETSC_SUCCESS;
  PetscCall(OutputCheck(&solver->context, path));
  PetscCall(LockTake(&solver->context, path, &lock));
  const PetscErrorCode status = CheckpointReadHeader(&solver->context, path, &header, &exists);
  LockRelease(&lock, false);
  return status;
}

PetscErrorCode SolverCheckFiles(MLPR solver)
{
  char *const *files = solver->job.files;
  Fault fault = {0};
  for (int role = 0; role < FILE_OUTPUT && solver->context.rank == 0; role++)
    if (files[role] && strcmp(files[role], "-") != 0 && access(files[role], R_OK) != 0)
      FaultSet(&fault, "cannot open %s: %s", files[role], strerror(errno));
  PetscCall(SolverAgree(solver, &fault));
  for (int role = FILE_OUTPUT; role < FILE_CHECKPOINT; role++)
    if (files[role]) PetscCall(OutputCheck(&solver->context, files[role]));
  return CheckCheckpoint(solver, files[FILE_CHECKPOINT]);
}

static PetscErrorCode ClaimOwnFiles(MLPR solver, Claims *claims)
{
  static const Use uses[FILE_COUNT] = {[FILE_INITIAL] = USE_START,
                                       [FILE_OUTPUT] = USE_SCORES,
                                       [FILE_HISTORY] = USE_WRITE,
                                       [FILE_REPORT] = USE_WRITE,
                                       [FILE_CHECKPOINT] = USE_WRITE};
  for (int role = 0; role < FILE_COUNT; role++) {
    char name[sizeof solver->origin + 32];
    (void)snprintf(name, sizeof name, "the %s%s%s%s", file_names[role],
                   role < FILE_OUTPUT ? " file" : "", solver->origin[0] ? " of " : "",
                   solver->origin);
    PetscCall(ClaimsAdd(claims, uses[role], name, solver->job.files[role]));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode SolverClaimFiles(MLPR solver)
{
  PetscCall(ClaimsFree(&solver->claims));
  if (!solver->runs.path) return ClaimOwnFiles(solver, &solver->claims);
  PetscCall(ClaimsAdd(&solver->claims, USE_READ, "the list of runs", solver->runs.path));
  return ClaimsAdd(&solver->claims, USE_WRITE, "the checkpoint", CheckpointOfLines(solver));
}

PetscErrorCode SolverClaimLine(MLPR solver, const Line *line)
{
  const Buffer *paths = &line->options_files;
  for (size_t at = 0; at < paths->size; at += strlen(paths->data + at) + 1)
    PetscCall(ClaimsAdd(&solver->claims, USE_READ, "an options file", paths->data + at));
  return ClaimOwnFiles(line->solver, &solver->claims);
}

PetscErrorCode SolverRefuseClashes(MLPR solver, const char *input)
{
  return solver->claims.named.size ? ClaimsJudge(&solver->context, &solver->claims, input)
                                   : PETSC_SUCCESS;
}
