/* Files that appear whole or not at all. All of this is collective. */
#ifndef MLPR_IO_RESULTS_OUTPUT_H
#define MLPR_IO_RESULTS_OUTPUT_H

#include "base/array.h"
#include "io/results/paths.h"
#include "io/stream/files.h"

/* Rank 0 alone opens the file. NFS can corrupt one that several machines write at once, and other
   ranks may not see the folder. The bytes go to a temporary file, which OutputEnd renames; a device
   or pipe, such as /dev/stdout, is written to directly. */
typedef struct {
  const Context *context;
  const char *path;
  int64_t size, is_stream;
  int descriptor;
  Place final;
  char temporary[PATH_MAX + 64];
} Output;

/* Refuses a path that cannot be written, and leaves nothing behind. */
PetscErrorCode OutputCheck(const Context *context, const char *path);

PetscErrorCode OutputBegin(const Context *context, const char *path, Output *output);
/* Adds the ranks' bytes, one rank's after another's. */
PetscErrorCode OutputAppend(Output *output, const Buffer *bytes);

/* Adds rank 0's bytes, of which all ranks know the size. */
PetscErrorCode OutputAppendOnce(Output *output, const char *bytes, size_t size);
/* Not collective: rank 0 adds bytes by itself, and gets 0 or an errno. OutputAgree then tells the
   others of the size, and raises that error. */
int OutputPut(Output *output, const char *bytes, size_t size);
PetscErrorCode OutputAgree(Output *output, int error);

enum { OUTPUT_PIECE_BYTES = 1 << 20 };

/* Fills an empty buffer with the next OUTPUT_PIECE_BYTES or so. It is not called collectively. */
typedef PetscErrorCode (*PieceMaker)(Buffer *piece, void *state);
/* As OutputAppend, for `size` bytes that are made piece by piece and never held at once. */
PetscErrorCode OutputAppendPieces(Output *output, int64_t size, PieceMaker make, void *state);

/* Keeps the file if `status`, that of the writing, is success. Returns the first failure. */
PetscErrorCode OutputEnd(Output *output, PetscErrorCode status);
/* Begins, appends and ends. */
PetscErrorCode OutputWrite(const Context *context, const char *path, const Buffer *bytes);

/* Raises any rank's errno, as a failure to write. */
PetscErrorCode AgreeOnError(const Context *context, const char *path, int error,
                            PetscErrorCode code);

#endif
