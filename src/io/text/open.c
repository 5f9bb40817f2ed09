/* Opens an input on all ranks: rank 0 reads its head, and the others learn how they get the rest.
 */
#include "io/text/input.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

static PetscErrorCode ShareHead(TextInput *input)
{
  const Context *context = input->context;
  int64_t facts[5] = {(int64_t)input->head.size, input->head_is_whole, input->streamed, input->size,
                      input->parts_start_alike};
  PetscCall(MaxCounts(context, facts, 5));
  PetscCall(BufferReserve(&input->head, (size_t)facts[0] - input->head.size + SCANNER_PADDING));
  input->head.size = (size_t)facts[0];
  input->head_is_whole = facts[1];
  input->streamed = facts[2];
  input->size = facts[3];
  input->parts_start_alike = facts[4];
  PetscCallMPI(
      MPI_Bcast(input->head.data, (int)facts[0] + SCANNER_PADDING, MPI_CHAR, 0, context->comm));
  PetscCallMPI(MPI_Bcast(input->info.name, sizeof input->info.name, MPI_CHAR, 0, context->comm));
  PetscCallMPI(
      MPI_Bcast(input->info.layers, sizeof input->info.layers, MPI_CHAR, 0, context->comm));
  return PETSC_SUCCESS;
}

/* On a node's own disk the path may lead nowhere, or to another file. Then rank 0 reads for all. */
static PetscErrorCode OpenOnOtherRanks(TextInput *input)
{
  const Context *context = input->context;
  struct stat file = {0};
  char start[4096];
  const size_t size = PetscMin(sizeof start, input->head.size);
  if (context->rank != 0) input->descriptor = open(input->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  int64_t differs = fstat(input->descriptor, &file) != 0 || file.st_size != input->size ||
                    pread(input->descriptor, start, size, 0) != (ssize_t)size ||
                    memcmp(start, input->head.data, size) != 0;
  struct timespec written = file.st_mtim;
  PetscCallMPI(MPI_Bcast(&written, sizeof written, MPI_BYTE, 0, context->comm));
  differs |= written.tv_sec != file.st_mtim.tv_sec || written.tv_nsec != file.st_mtim.tv_nsec;
  differs &= context->rank != 0;
  PetscCall(SumCounts(context, &differs, 1));
  if (!differs) return PETSC_SUCCESS;
  input->streamed = true;
  return Notice(context,
                "%" PRId64 " of the ranks do not see the same %s as rank 0, which reads it for all",
                differs, input->path);
}

PetscErrorCode TextOpen(const Context *context, const char *path, const char *member,
                        int64_t block_size, TextInput *input)
{
  const bool from_standard_input = strcmp(path, "-") == 0;
  Folder folder = {0};
  const PetscErrorCode status =
      from_standard_input ? PETSC_SUCCESS : FolderList(context, path, &folder);
  TextPrepare(context, !status && folder.count == 1 ? FolderPath(&folder, 0) : path, member, input);
  input->folder = folder;
  PetscCall(status);
  if (from_standard_input) input->path = input->info.path = "standard input";
  if (TextHasParts(input)) PetscCall(FolderAssign(context, path, &input->folder));
  if (context->rank == 0)
    PetscCall(TextHasParts(input) ? TextJoinHeads(input)
                                  : TextReadHead(input, from_standard_input));
  PetscCall(FaultAgree(context, &input->info.fault));
  PetscCall(ShareHead(input));
  input->is_plain = !input->streamed;
  if (input->is_plain) PetscCall(OpenOnOtherRanks(input));
  input->block_size = block_size ? block_size : BLOCK_SIZE;
  if (!input->streamed)
    input->block_size = PetscMin(input->block_size, input->size / context->ranks + 1);
  return PETSC_SUCCESS;
}

PetscErrorCode TextIsPipe(const Context *context, const char *path, bool *is_pipe)
{
  struct stat file;
  int64_t answer = context->rank == 0 &&
                   (strcmp(path, "-") == 0 ||
                    (stat(path, &file) == 0 && !S_ISREG(file.st_mode) && !S_ISDIR(file.st_mode)));
  PetscCall(MaxCounts(context, &answer, 1));
  *is_pipe = answer;
  return PETSC_SUCCESS;
}
