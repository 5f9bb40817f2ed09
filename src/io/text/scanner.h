/* Cuts a block of text into lines and fields. Lines end with LF, CRLF or CR. */
#ifndef MLPR_IO_TEXT_SCANNER_H
#define MLPR_IO_TEXT_SCANNER_H

#include "base/array.h"
#include "base/number.h"

/* Readable bytes that must follow a block, the first of them NUL. */
enum { SCANNER_PADDING = 32 };

typedef struct {
  const char *text;
  size_t length;
  bool quoted; /* the text is then what stood inside, with any quotes in it still escaped */
} Field;

/* For "%.*s": as much of a field as a message should quote. */
#define QUOTED(field) (int)PetscMin((field).length, 80), (field).text

typedef enum {
  COMMENTS_YES, /* lines that start with # or % */
  COMMENTS_NO,
  /* Among names, such a line may have the shape of a record. It is one if the file's comments have
     another mark or none, and is refused otherwise. */
  COMMENTS_DOUBTED
} CommentRule;

/* What may end a line of states, after a blank. */
typedef enum {
  REMARKS_NONE,
  REMARKS_SPACED, /* "# so", since "#tag" may be a name */
  REMARKS_ANY
} RemarkRule;

enum { SEPARATOR_SIZE = 16, JOINT = 0x7F, USUAL_SEPARATORS = 5 };

/* The likeliest first: blanks occur inside names, and commas inside numbers. */
extern const struct Separator {
  const char *text, *name, *plural;
} usual_separators[USUAL_SEPARATORS];

/* That of Excel's first line "sep=;", or NUL. */
char DeclaredSeparator(const char *line);

/* Zeroed, it is fields between blanks. Only with a separator can a quoted field span lines. */
typedef struct {
  char separator;             /* JOINT if it is more than one byte */
  char joint[SEPARATOR_SIZE]; /* those bytes, without blanks around them */
  bool joint_is_spaced;
  char separator_name[SEPARATOR_SIZE + 2];
  CommentRule comments;
  RemarkRule remarks;
  bool has_hash_comments, has_percent_comments;
  int columns;        /* of a record; 0 if that varies */
  bool has_long_rows; /* a row is a list, which may run to a GiB */
  bool has_escapes;   /* a quote inside quotes is \" and not "" */
  bool has_header, decimal_comma, decimal_point;
} Dialect;

/* `text` is any that fits; blanks alone stand for any run of them. */
void DialectSetSeparator(Dialect *dialect, const char *text);

typedef struct {
  const char *path;
  Dialect dialect;
  const char *at, *end;         /* the lines not yet begun */
  const char *field, *line_end; /* the fields of the current line not yet taken */
  int64_t line;                 /* the current line's number in the file */
  int64_t extra_lines;          /* that it spans, in quoted fields */
  int64_t skipped;              /* the bytes of empty lines and comments */
  int part;                     /* of a folder */
  Fault fault;
} Scanner;

/* The bytes of UTF-8's byte order mark at the start of this text, if it has one. */
static inline size_t ByteOrderMark(const char *text)
{
  return strncmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
}

/* Takes the way of quoting under which fewer fields of the head are broken. */
void DialectFindQuoting(Dialect *dialect, Scanner head);

static inline Field TextField(const char *text)
{
  return (Field){text, strlen(text), false};
}

static inline bool IsLineEnd(char c)
{
  return c == '\n' || c == '\r';
}

static inline bool IsBlank(char c)
{
  return c == ' ' || c == '\t';
}

static inline bool IsSeparator(char separator, char c)
{
  return separator ? c == separator : IsBlank(c);
}

/* Both may read the byte after the text. */
int64_t CountLines(const char *text, size_t size);
/* The length of the records that end, with their line end, within the text. */
size_t WholeRecords(const char *text, size_t size, const Dialect *dialect);

/* Both return false at the end of the block, and after a fault. */
bool NextLine(Scanner *scanner);
/* Skips empty lines and comments. */
bool NextRecord(Scanner *scanner);

/* Over the fields inside a field. */
Scanner FieldScanner(Field field, const Dialect *dialect);
int CountItems(Field field, const Dialect *dialect);

/* Has the current line no fields left? */
bool LineIsEmpty(const Scanner *scanner);
bool LineIsComment(Scanner *scanner);
/* Learns from a line that starts like a comment whether the file has comments with that mark. */
void NoteCommentMark(const Scanner *comment, bool is_above_data, Dialect *dialect);

bool NextField(Scanner *scanner, Field *field);
/* Takes the line's fields. Returns their number, which may be more than were kept. After the
   second, a trailing "# remark" or NetworkX's "{'weight': 2}" does not count. */
int TakeFields(Scanner *scanner, Field *fields, int most);

void ScannerSetFault(Scanner *scanner, const char *format, ...) PRINTF_LIKE(2);

static inline bool Failure(void)
{
  return false;
}

/* Records a fault at the current line, and gives false in a way that an analyser can follow. */
#define ScannerFail(...) (ScannerSetFault(__VA_ARGS__), Failure())

bool FieldsEqual(Field a, Field b);
bool FieldIs(Field field, const char *word_in_any_case);
/* `words` ends with NULL. */
bool FieldIsOneOf(Field field, const char *const *words);
Field TrimField(Field field);

#endif
