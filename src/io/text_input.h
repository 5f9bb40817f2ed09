/* A text file, read by all ranks together. */
#ifndef MLPR_IO_TEXT_INPUT_H
#define MLPR_IO_TEXT_INPUT_H

#include "io/scanner.h"

typedef struct {
  const Context *context;
  const char *path;
  int descriptor;
  int64_t size, block_size;
  Buffer head;               /* the first lines, the same on all ranks */
  int64_t start, start_line; /* the bytes and lines before the data */
} TextInput;

/* Called on all ranks together, each with its own block of whole lines, which may be empty. */
typedef PetscErrorCode (*BlockParser)(Scanner *scanner, void *state);

/* Collective. Call TextClose even if this fails. */
PetscErrorCode TextOpen(const Context *context, const char *path, TextInput *input);
PetscErrorCode TextClose(TextInput *input);

/* For binary formats. Collective. Afterwards the first TextReaders ranks may read at any offset. */
PetscErrorCode TextMakeSeekable(TextInput *input);
int TextReaders(const TextInput *input);
/* Appends up to `size` bytes from `offset` on, and pads them for a scanner. */
PetscErrorCode TextReadBytes(const TextInput *input, int64_t offset, int64_t size, Buffer *text,
                             Fault *fault);

/* A scanner over the head, from which every rank learns the layout of the file. */
Scanner TextHead(const TextInput *input);
/* Collective. Raises the head scanner's fault, or makes the data start where it stands. */
PetscErrorCode TextSkipHeader(TextInput *input, const Scanner *head);
/* Collective. Has the data parsed in rounds, and raises the first fault in the file. */
PetscErrorCode TextScan(TextInput *input, BlockParser parse, void *state);

#endif
