/* Files that appear whole or not at all. All of this is collective. */
#ifndef MLPR_IO_OUTPUT_H
#define MLPR_IO_OUTPUT_H

#include "base/array.h"

/* Refuses a path that cannot be written, and leaves nothing behind. */
PetscErrorCode OutputCheck(const Context *context, const char *path);

/* Writes the ranks' bytes one after another to a temporary file, and renames that to `path`.
   A device or pipe, such as /dev/stdout, is written to directly. */
PetscErrorCode OutputWrite(const Context *context, const char *path, const Buffer *bytes);

/* Not collective. Would writing to one path replace the file at the other? */
bool IsSameFile(const char *path, const char *other);

bool HasSuffix(const char *path, const char *suffix_in_any_case);

#endif
