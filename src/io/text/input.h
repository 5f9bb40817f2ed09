/* An input, read by all ranks together. A plain file that all of them see is read in byte ranges by
   every rank. Any other is read by rank 0, which sends each rank its blocks. The parts of a folder
   are read in that way by several ranks at once. */
#ifndef MLPR_IO_TEXT_INPUT_H
#define MLPR_IO_TEXT_INPUT_H

#include "io/stream/folder.h"
#include "io/stream/stream.h"
#include "io/text/scanner.h"

enum { HEAD_SIZE = 1 << 20, BLOCK_SIZE = 1 << 20 };

/* Records a fault if a part's rows are not laid out as the folder's. The scanner stands after those
   of its first lines that repeat the folder's header. */
typedef void (*PartCheck)(Scanner *head, bool has_header, const void *layout);

typedef struct {
  const Context *context;
  const char *path;
  StreamInfo info; /* its name and layers are the same on all ranks */
  Buffer head;     /* the first bytes, decoded; the same on all ranks */
  bool head_is_whole;

  /* A format sets these from the head, before the scan. */
  Dialect dialect;
  int64_t start, start_line; /* the bytes and lines before the data */

  /* A folder's head is made of its first parts, without the first record of any but the first,
     and whatever else repeats at their tops. */
  Folder folder;
  bool parts_start_alike;
  PartCheck check_part;
  const void *layout;

  int descriptor;
  int64_t size, block_size; /* the size is that of a plain file, or of a folder's files */
  bool is_plain;            /* a regular file that is not packed */
  bool streamed;            /* it is read in order, and handed out */
  Stream *stream;           /* on rank 0 */
  char spool[PETSC_MAX_PATH_LEN];
} TextInput;

/* Collective. "-" is standard input; `member` picks a file of an archive, and may be NULL. A rank
   parses `block_size` bytes at a time; 0 is the default. Call TextClose even if this fails. */
PetscErrorCode TextOpen(const Context *context, const char *path, const char *member,
                        int64_t block_size, TextInput *input);
PetscErrorCode TextClose(TextInput *input);

/* Collective. Is it standard input, or something else that can be read only once? */
PetscErrorCode TextIsPipe(const Context *context, const char *path, bool *is_pipe);

static inline bool TextHasParts(const TextInput *input)
{
  return input->folder.count > 1;
}

/* For messages: the path of a scanner's part, or of the file. */
const char *TextPartPath(const TextInput *input, int part);
/* Opens a file on this rank alone, and reads its head. A fault is left in its `info`. */
PetscErrorCode TextOpenAlone(const TextInput *whole, const char *path, TextInput *file);
/* The two steps of that. */
void TextPrepare(const Context *context, const char *path, const char *member, TextInput *input);
PetscErrorCode TextReadHead(TextInput *input, bool from_standard_input);
/* On rank 0: makes a folder's head. */
PetscErrorCode TextJoinHeads(TextInput *input);
/* Opens a part on this rank alone, checks it, and finds where its data starts. */
PetscErrorCode TextOpenPart(const TextInput *input, int number, TextInput *part);

/* Does the name end so, but for the suffix of a compression? */
bool TextHasSuffix(const TextInput *input, const char *suffix);

/* A scanner over the head's whole lines, from which every rank learns the layout of the file. */
Scanner TextHead(const TextInput *input);
/* Collective. Raises the head scanner's fault, or makes the data start where it stands. */
PetscErrorCode TextSkipHeader(TextInput *input, const Scanner *head);

/* Called on all ranks together, each with its own block of whole records, which may be empty. In a
 single file, the blocks of one call follow one another in the order of the ranks. */
typedef PetscErrorCode (*BlockParser)(Scanner *scanner, void *state);
/* Collective. Has the data parsed in rounds, and raises the first fault in the file. */
PetscErrorCode TextScan(TextInput *input, BlockParser parse, void *state);

/* For binary formats. Collective. Afterwards the first TextReaders ranks may read at any offset,
   and rank 0 may open TextLocation. A stream is copied to a temporary file for that. */
PetscErrorCode TextMakeSeekable(TextInput *input);
int TextReaders(const TextInput *input);
const char *TextLocation(const TextInput *input);
/* Collective, after that. Gives each rank the bytes that it asks for, whether or not it is a
 * reader. */
PetscErrorCode TextReadOwnRange(const TextInput *input, int64_t offset, int64_t size,
                                Buffer *bytes);
/* Appends up to `size` bytes from `offset` on, and pads them for a scanner. */
PetscErrorCode TextReadBytes(const TextInput *input, int64_t offset, int64_t size, Buffer *text,
                             Fault *fault);
/* Likewise from rank 0's stream. `ended` says whether that has no more. */
PetscErrorCode TextReadStream(TextInput *input, size_t size, Buffer *text, bool *ended);

#endif
