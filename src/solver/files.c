#include "solver/files.h"

#include "io/results/checkpoint_file.h"
#include "io/results/claims.h"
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
  char *const *files = solver->settings.files;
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
    PetscCall(ClaimsAdd(claims, uses[role], name, solver->settings.files[role]));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ClaimLine(const Line *line, void *claims)
{
  for (size_t at = 0; at < line->options_files.size;
       at += strlen(line->options_files.data + at) + 1)
    PetscCall(ClaimsAdd(claims, USE_READ, "an options file", line->options_files.data + at));
  return ClaimOwnFiles(line->solver, claims);
}

static PetscErrorCode ClaimAll(MLPR solver, const char *input, Claims *claims)
{
  PetscCall(ClaimsAdd(claims, USE_READ, "the input", input));
  if (!solver->runs.path) return ClaimOwnFiles(solver, claims);
  PetscCall(ClaimsAdd(claims, USE_READ, "the list of runs", solver->runs.path));
  PetscCall(ClaimsAdd(claims, USE_WRITE, "the checkpoint", CheckpointOfLines(solver)));
  return VisitLines(solver, ClaimLine, claims);
}

PetscErrorCode SolverRefuseClashes(MLPR solver, const char *input)
{
  Claims claims = {.context = &solver->context};
  bool writes = solver->runs.path;
  for (int role = FILE_OUTPUT; role < FILE_COUNT; role++) writes |= !!solver->settings.files[role];
  PetscErrorCode status = writes ? ClaimAll(solver, input, &claims) : PETSC_SUCCESS;
  if (!status) status = ClaimsJudge(&claims);
  PetscCall(ClaimsFree(&claims));
  return status;
}
