#include "io/text/scanner.h"

#include <stdarg.h>
#include <strings.h>

int64_t CountLines(const char *text, size_t size)
{
  int64_t lines = 0;
  /* Byte-sized partial counts let the compiler use whole vector registers. */
  for (size_t done = 0; done < size; done += 240) {
    const size_t end = PetscMin(size, done + 240);
    unsigned char ends = 0;
    for (size_t i = done; i < end; i++)
      ends += (text[i] == '\n') | ((text[i] == '\r') & (text[i + 1] != '\n'));
    lines += ends;
  }
  return lines;
}

/* The length of the blank at `at`, or 0. A no-break space, a zero-width space, a byte-order mark
   and the end mark of DOS count too, since nobody sees them. */
static size_t BlankLength(const char *at, const char *end)
{
  const size_t left = (size_t)(end - at);
  if (left == 0) return 0;
  if (IsBlank(*at) || *at == 0x1A || *at == '\f') return 1;
  if ((unsigned char)*at < 0x80) return 0;
  if (left >= 2 && memcmp(at, "\xC2\xA0", 2) == 0) return 2;
  return left >= 3 && (memcmp(at, "\xEF\xBB\xBF", 3) == 0 || memcmp(at, "\xE2\x80\x8B", 3) == 0)
             ? 3
             : 0;
}

static const char *SkipBlanks(const char *at, const char *end, char separator)
{
  for (size_t length; (length = BlankLength(at, end)) && *at != separator;) at += length;
  return at;
}

static const char *TrimEnd(const char *start, const char *end)
{
  for (size_t length = 1; length <= 3 && length <= (size_t)(end - start); length++) {
    if (BlankLength(end - length, end) != length) continue;
    end -= length;
    length = 0;
  }
  return end;
}

const struct Separator usual_separators[USUAL_SEPARATORS] = {{"\t", "tab", "tabs"},
                                                             {";", "semicolon", "semicolons"},
                                                             {"|", "bar", "bars"},
                                                             {",", "comma", "commas"},
                                                             {" ", "space", "blanks"}};

char DeclaredSeparator(const char *line)
{
  for (int i = 0; i + 1 < USUAL_SEPARATORS && strncmp(line, "sep=", 4) == 0; i++)
    if (line[4] == usual_separators[i].text[0] && IsLineEnd(line[5])) return line[4];
  return '\0';
}

void DialectSetSeparator(Dialect *dialect, const char *text)
{
  const Field core = TrimField((Field){text, strlen(text), false});
  const bool is_byte = strlen(text) == 1 && text[0] != ' ';
  dialect->separator = (char)(is_byte ? text[0] : core.length ? JOINT : '\0');
  dialect->joint_is_spaced = core.length < strlen(text);
  (void)snprintf(dialect->joint, sizeof dialect->joint, "%.*s", (int)core.length, core.text);
  (void)snprintf(dialect->separator_name, sizeof dialect->separator_name, "'%s'", text);
  for (int i = 0; i < USUAL_SEPARATORS; i++)
    if (usual_separators[i].text[0] == (dialect->separator ? dialect->separator : ' '))
      (void)snprintf(dialect->separator_name, sizeof dialect->separator_name, "%s",
                     usual_separators[i].plural);
}

Scanner FieldScanner(Field field, const Dialect *dialect)
{
  field = TrimField(field);
  return (Scanner){.dialect = *dialect, .field = field.text, .line_end = field.text + field.length};
}

int CountItems(Field field, const Dialect *dialect)
{
  Scanner inside = FieldScanner(field, dialect);
  int count = 0;
  for (Field item; NextField(&inside, &item);) count++;
  return count;
}

/* The quote that closes the one at `at`, or NULL. */
static const char *ClosingQuote(const char *at, const char *end, const Dialect *dialect)
{
  if (dialect->has_escapes) {
    while (++at < end && *at != '"') at += *at == '\\';
    return at < end ? at : NULL;
  }
  while ((at = memchr(at + 1, '"', (size_t)(end - at - 1))) && at + 1 < end && at[1] == '"') at++;
  return at;
}

static bool IsCommentMark(char c)
{
  return c == '#' || c == '%';
}

/* The line end that closes the record at `at`, or `end`; NULL if a quote is still open there. */
static const char *RecordEnd(const char *at, const char *end, const Dialect *dialect)
{
  at = SkipBlanks(at, end, dialect->separator);
  const bool is_comment = at < end && IsCommentMark(*at) && dialect->comments != COMMENTS_NO;
  while (at < end && !IsLineEnd(*at)) {
    if (*at == '"' && !is_comment && !(at = ClosingQuote(at, end, dialect))) return NULL;
    while (at < end && !IsLineEnd(*at) && *at != dialect->separator) at++;
    if (at < end && *at == dialect->separator) at = SkipBlanks(at + 1, end, dialect->separator);
  }
  return at;
}

static size_t LineEndLength(const char *at)
{
  return at[0] == '\r' && at[1] == '\n' ? 2 : 1;
}

size_t WholeRecords(const char *text, size_t size, const Dialect *dialect)
{
  if (size && text[size - 1] == '\r' && text[size] == '\n') size--;
  if (!dialect->separator || !memchr(text, '"', size)) {
    while (size && !IsLineEnd(text[size - 1])) size--;
    return size;
  }
  const char *at = text;
  for (const char *end; (end = RecordEnd(at, text + size, dialect)) && end < text + size;)
    at = end + LineEndLength(end);
  return (size_t)(at - text);
}

/* Where the line's remark starts, or its end. */
static const char *FindRemark(const char *start, const char *end, RemarkRule rule)
{
  bool is_quoted = false, has_begun = false;
  if (!memchr(start, '#', (size_t)(end - start))) return end;
  for (const char *at = start; at < end; has_begun |= !IsBlank(*at++)) {
    is_quoted ^= *at == '"';
    if (*at == '#' && has_begun && !is_quoted && IsBlank(at[-1]) &&
        (rule == REMARKS_ANY || at + 1 == end || IsBlank(at[1])))
      return at;
  }
  return end;
}

bool NextLine(Scanner *scanner)
{
  if (scanner->at >= scanner->end || scanner->fault.code) return false;
  const char *start = scanner->at, *end = start + strcspn(start, "\r\n");
  scanner->line += 1 + scanner->extra_lines;
  scanner->extra_lines = 0;
  if (scanner->dialect.separator && memchr(start, '"', (size_t)(end - start))) {
    end = RecordEnd(start, scanner->end, &scanner->dialect);
    if (!end) return ScannerFail(scanner, "a quote is never closed");
    scanner->extra_lines = CountLines(start, (size_t)(end - start));
    end = start + strnlen(start, (size_t)(end - start));
  }
  if (end < scanner->end && *end == '\0')
    return ScannerFail(scanner, "a NUL byte: this is not a text file, or it is damaged");
  scanner->at = end == scanner->end ? end : end + LineEndLength(end);
  if (scanner->dialect.remarks) end = FindRemark(start, end, scanner->dialect.remarks);
  /* Spreadsheets pad rows with empty cells. */
  do end = TrimEnd(start, end);
  while (end > start && end[-1] == scanner->dialect.separator && end--);
  scanner->field = SkipBlanks(start, end, scanner->dialect.separator);
  scanner->line_end = end;
  return true;
}

bool LineIsEmpty(const Scanner *scanner)
{
  return scanner->field == scanner->line_end;
}

static bool IsUrlEncoded(const char *at)
{
  return at[0] == '%' && strspn(at + 1, "0123456789ABCDEF") >= 2;
}

static bool MarkIsInUse(const Scanner *scanner)
{
  return *scanner->field == '#' ? scanner->dialect.has_hash_comments
                                : scanner->dialect.has_percent_comments;
}

static bool IsBareMark(const Scanner *scanner)
{
  const char *start = scanner->field;
  return start + 1 == scanner->line_end || IsBlank(start[1]) || IsCommentMark(start[1]);
}

void NoteCommentMark(const Scanner *comment, bool is_above_data, Dialect *dialect)
{
  if (IsBareMark(comment) || (is_above_data && !IsUrlEncoded(comment->field)))
    *(*comment->field == '#' ? &dialect->has_hash_comments : &dialect->has_percent_comments) = true;
}

static bool HasShapeOfRecord(const Scanner *scanner)
{
  const char *start = scanner->field;
  if (IsBareMark(scanner)) return false;
  Scanner copy = *scanner;
  const int count = TakeFields(&copy, NULL, 0), wanted = scanner->dialect.columns;
  if (count == 1 && wanted == 1) return !MarkIsInUse(scanner);
  return (count > 1 || IsUrlEncoded(start)) && (count == wanted || wanted == 0);
}

bool LineIsComment(Scanner *scanner)
{
  static const char *const errors[] = {"#N/A",   "#DIV/0!", "#REF!", "#VALUE!",
                                       "#NAME?", "#NUM!",   "#NULL!"};
  const Dialect *dialect = &scanner->dialect;
  if (LineIsEmpty(scanner) || !IsCommentMark(*scanner->field) || dialect->comments == COMMENTS_NO)
    return false;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(errors); i++)
    if (strncmp(scanner->field, errors[i], strlen(errors[i])) == 0)
      ScannerFail(scanner, "'%s' is an error from a spreadsheet", errors[i]);
  if (scanner->fault.code || dialect->comments == COMMENTS_YES || !HasShapeOfRecord(scanner))
    return true;
  if (!MarkIsInUse(scanner)) return false;
  ScannerFail(scanner,
              "this may be a comment, or a name that starts with '%c'; say --comments yes or no",
              *scanner->field);
  return true;
}

bool NextRecord(Scanner *scanner)
{
  for (const char *start = scanner->at; NextLine(scanner); start = scanner->at) {
    if (!LineIsEmpty(scanner) && !LineIsComment(scanner)) return true;
    scanner->skipped += scanner->at - start;
  }
  return false;
}

/* The first joint from `at` on, or the end of the line. */
static const char *FindJoint(const Scanner *scanner, const char *at)
{
  const char *joint = scanner->dialect.joint, *end = scanner->line_end;
  const size_t length = strlen(joint);
  for (; (at = memmem(at, (size_t)(end - at), joint, length)); at++)
    if (!scanner->dialect.joint_is_spaced ||
        ((at == scanner->field || IsBlank(at[-1])) && (at + length == end || IsBlank(at[length]))))
      return at;
  return end;
}

/* Moves on from the end of a field. Returns false if no separator follows it. */
static bool LeaveField(Scanner *scanner, const char *end)
{
  const char separator = scanner->dialect.separator,
             *next = SkipBlanks(end, scanner->line_end, separator);
  if (next < scanner->line_end) {
    const bool is_joint = separator == JOINT;
    if (is_joint ? FindJoint(scanner, next) != next : separator ? *next != separator : next == end)
      return false;
    if (separator)
      next = SkipBlanks(next + (is_joint ? strlen(scanner->dialect.joint) : 1), scanner->line_end,
                        separator);
  }
  scanner->field = next;
  return true;
}

bool NextField(Scanner *scanner, Field *field)
{
  const char *start = scanner->field, *end = start, separator = scanner->dialect.separator;
  if (LineIsEmpty(scanner)) return false;
  const char *closing =
      *start == '"' ? ClosingQuote(start, scanner->line_end, &scanner->dialect) : NULL;
  if (closing && LeaveField(scanner, closing + 1)) {
    *field = (Field){start + 1, (size_t)(closing - start - 1), true};
    return true;
  }
  if (closing && CountLines(start, (size_t)(closing - start)) > 0)
    return ScannerFail(scanner, "a quote is never closed");
  if (separator == JOINT) {
    end = FindJoint(scanner, start);
  } else if (separator) {
    while (end < scanner->line_end && *end != separator) end++;
  } else {
    while (end < scanner->line_end && !BlankLength(end, scanner->line_end)) end++;
  }
  *field = (Field){start, (size_t)((separator ? TrimEnd(start, end) : end) - start), false};
  LeaveField(scanner, end);
  return true;
}

int TakeFields(Scanner *scanner, Field *fields, int most)
{
  int count = 0;
  for (Field field; count < INT32_MAX && NextField(scanner, &field); count++) {
    const bool is_remark =
        count >= 2 && !field.quoted && field.length > 0 &&
        (*field.text == '{' || (*field.text == '#' && !scanner->dialect.separator));
    if (is_remark && !scanner->dialect.has_header) break;
    if (count < most) fields[count] = field;
  }
  return count;
}

void DialectFindQuoting(Dialect *dialect, Scanner head)
{
  int64_t broken[2] = {0, 0};
  const bool may_escape = memmem(head.at, (size_t)(head.end - head.at), "\\\"", 2);
  for (int escapes = 0; escapes < 2 && may_escape; escapes++) {
    Scanner rows = head;
    rows.dialect.has_escapes = escapes;
    for (Field field; NextRecord(&rows);)
      while (NextField(&rows, &field))
        broken[escapes] += !field.quoted && field.length &&
                           (*field.text == '"' || field.text[field.length - 1] == '"');
    if (rows.fault.code) broken[escapes] += 1 + CountLines(rows.at, (size_t)(rows.end - rows.at));
  }
  dialect->has_escapes = broken[1] < broken[0];
}

void ScannerSetFault(Scanner *scanner, const char *format, ...)
{
  char cause[MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  if (scanner->line)
    FaultSet(&scanner->fault, "%s:%" PRId64 ": %s", scanner->path, scanner->line, cause);
  else
    FaultSet(&scanner->fault, "%s: %s", scanner->path, cause);
}

bool FieldsEqual(Field a, Field b)
{
  return a.length == b.length && memcmp(a.text, b.text, a.length) == 0;
}

bool FieldIs(Field field, const char *word_in_any_case)
{
  return field.length == strlen(word_in_any_case) &&
         strncasecmp(field.text, word_in_any_case, field.length) == 0;
}

bool FieldIsOneOf(Field field, const char *const *words)
{
  while (*words && !FieldIs(field, *words)) words++;
  return *words != NULL;
}

Field TrimField(Field field)
{
  const char *end = TrimEnd(field.text, field.text + field.length),
             *start = SkipBlanks(field.text, end, '\0');
  return (Field){start, (size_t)(end - start), field.quoted};
}
