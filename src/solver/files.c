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

/* A claim is kept as its use in a byte, its role and its path. What the path leads to may change,
   so that is looked up at each check. */
static PetscErrorCode KeepClaim(Buffer *kept, Use use, const char *role, const char *path)
{
  if (!path) return PETSC_SUCCESS;
  PetscCall(BufferAppend(kept, &(char){(char)use}, 1));
  PetscCall(BufferAppend(kept, role, strlen(role) + 1));
  return BufferAppend(kept, path, strlen(path) + 1);
}

static PetscErrorCode ClaimOwnFiles(MLPR solver, Buffer *kept)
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
    PetscCall(KeepClaim(kept, uses[role], name, solver->job.files[role]));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode SolverClaimFiles(MLPR solver)
{
  solver->claims.size = 0;
  if (!solver->runs.path) return ClaimOwnFiles(solver, &solver->claims);
  PetscCall(KeepClaim(&solver->claims, USE_READ, "the list of runs", solver->runs.path));
  return KeepClaim(&solver->claims, USE_WRITE, "the checkpoint", CheckpointOfLines(solver));
}

PetscErrorCode SolverClaimLine(MLPR solver, const Line *line)
{
  const Buffer *paths = &line->options_files;
  for (size_t at = 0; at < paths->size; at += strlen(paths->data + at) + 1)
    PetscCall(KeepClaim(&solver->claims, USE_READ, "an options file", paths->data + at));
  return ClaimOwnFiles(line->solver, &solver->claims);
}

static PetscErrorCode JudgeClaims(const Buffer *kept, const char *input, Claims *claims)
{
  PetscCall(ClaimsAdd(claims, USE_READ, "the input", input));
  for (size_t at = 0; at < kept->size;) {
    const char *role = kept->data + at + 1, *path = role + strlen(role) + 1;
    PetscCall(ClaimsAdd(claims, (Use)kept->data[at], role, path));
    at = (size_t)(path - kept->data) + strlen(path) + 1;
  }
  return ClaimsJudge(claims);
}

PetscErrorCode SolverRefuseClashes(MLPR solver, const char *input)
{
  Claims claims = {.context = &solver->context};
  if (!solver->claims.size) return PETSC_SUCCESS;
  const PetscErrorCode status = JudgeClaims(&solver->claims, input, &claims);
  PetscCall(ClaimsFree(&claims));
  return status;
}
