#include "io/scanner.h"

#include <math.h>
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

bool NextLine(Scanner *scanner)
{
  if (scanner->at >= scanner->end || scanner->fault.code) return false;
  const char *end = scanner->at + strcspn(scanner->at, "\r\n");
  scanner->line++;
  if (end < scanner->end && *end == '\0')
    return ScannerFail(scanner, "a NUL byte: this is not a text file, or it is damaged");
  scanner->field = scanner->at;
  scanner->line_end = end;
  scanner->at = end == scanner->end ? end : end + 1 + (end[0] == '\r' && end[1] == '\n');
  return true;
}

static void SkipBlanks(Scanner *scanner)
{
  while (scanner->field < scanner->line_end && IsBlank(*scanner->field)) scanner->field++;
}

bool NextRecord(Scanner *scanner)
{
  while (NextLine(scanner)) {
    SkipBlanks(scanner);
    if (scanner->field < scanner->line_end && *scanner->field != '#' && *scanner->field != '%')
      return true;
  }
  return false;
}

bool NextField(Scanner *scanner, Field *field)
{
  SkipBlanks(scanner);
  field->text = scanner->field;
  while (scanner->field < scanner->line_end && !IsBlank(*scanner->field)) scanner->field++;
  field->length = (size_t)(scanner->field - field->text);
  return field->length > 0;
}

int TakeFields(Scanner *scanner, Field *fields, int most)
{
  int count = 0;
  for (Field field; NextField(scanner, &field); count++)
    if (count < most) fields[count] = field;
  return count;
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

bool FieldIs(Field field, const char *word_in_any_case)
{
  return field.length == strlen(word_in_any_case) &&
         strncasecmp(field.text, word_in_any_case, field.length) == 0;
}

bool FieldToIndex(Scanner *scanner, Field field, uint64_t *index)
{
  return ParseDigits(field.text, field.length, index) ||
         ParseWhole(field.text, field.length, index) ||
         ScannerFail(scanner, "'%.*s' is not a whole number from 0 to 2^63", QUOTED(field));
}

bool FieldToWeight(Scanner *scanner, Field field, double *weight)
{
  if (!ParseReal(field.text, field.length, weight))
    return ScannerFail(scanner, "the weight '%.*s' is not a number", QUOTED(field));
  if (!isfinite(*weight))
    return ScannerFail(scanner, "the weight '%.*s' is not finite", QUOTED(field));
  return *weight >= 0 || ScannerFail(scanner, "the weight '%.*s' is negative", QUOTED(field));
}
