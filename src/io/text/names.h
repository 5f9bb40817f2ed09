/* Node names: from a field to UTF-8, and from there to text that is safe where it is written. */
#ifndef MLPR_IO_TEXT_NAMES_H
#define MLPR_IO_TEXT_NAMES_H

#include "io/text/scanner.h"

#include <iconv.h>

enum { LONGEST_NAME = 1 << 16 };

/* Starts zeroed. */
typedef struct {
  Buffer unquoted, converted, spaced;
  iconv_t converter;
  int64_t conversions; /* of names that were not UTF-8, and were taken as Windows-1252 */
} NameDecoder;

/* `name` is valid until the next call. A bad name is recorded as a fault. */
PetscErrorCode DecodeName(NameDecoder *decoder, Scanner *scanner, Field field, Field *name);
PetscErrorCode NameDecoderFree(NameDecoder *decoder);

/* For TSV and the terminal: as it is, unless it has a control character, starts with a quote or has
   a blank at either end. Then it is put in quotes, with \xHH for each byte of a control character,
   quote or backslash. */
PetscErrorCode AppendPlainName(Buffer *text, Field name);
/* For CSV: in quotes, and after an apostrophe if a spreadsheet would run it as a formula. */
PetscErrorCode AppendCsvName(Buffer *text, Field name);

/* These undo the two above, given what DecodeName made of the field. */
PetscErrorCode UnescapePlainName(Field field, Buffer *storage, Field *name);
Field UnescapeCsvName(Field name);

#endif
