#include "io/text/values.h"

#include "io/text/plain.h"

#include <ctype.h>
#include <math.h>

enum { LONGEST_WITH_COMMA = 64 };

/* The field with its comma as a point, in `copy`; or as it is. */
static Field WithPoint(Field field, char copy[LONGEST_WITH_COMMA])
{
  const char *comma = memchr(field.text, ',', field.length);
  if (!comma || field.length > LONGEST_WITH_COMMA) return field;
  memcpy(copy, field.text, field.length);
  copy[comma - field.text] = '.';
  field.text = copy;
  return field;
}

/* Could `mark` in "1,234" or "12.345" be separating thousands? */
static bool LooksGrouped(Field field, char mark)
{
  uint64_t digits;
  return field.length >= 5 && field.length <= 7 && field.text[0] != '0' &&
         field.text[field.length - 4] == mark &&
         ParseDigits(field.text, field.length - 4, &digits) &&
         ParseDigits(field.text + field.length - 3, 3, &digits);
}

bool FieldIsNumber(Field field)
{
  char copy[LONGEST_WITH_COMMA];
  double value;
  field = WithPoint(field, copy);
  return ParseReal(field.text, field.length, &value);
}

bool FieldIsWhole(Field field, uint64_t *value)
{
  char copy[LONGEST_WITH_COMMA];
  if (ParseDigits(field.text, field.length, value)) return true;
  if (LooksGrouped(field, ',')) return false;
  field = WithPoint(field, copy);
  return ParseWhole(field.text, field.length, value);
}

bool HasLeadingZero(Field field)
{
  return field.length > 1 && field.text[0] == '0' && field.text[1] >= '0' && field.text[1] <= '9';
}

/* The length of the mark between thousands at `at`, or 0. */
static size_t GroupMarkLength(const char *at, size_t left)
{
  static const char *const marks[] = {",",           ".", "'", " ", "\xC2\xA0", "\xE2\x80\xAF",
                                      "\xE2\x80\x99"};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(marks); i++)
    if (left > strlen(marks[i]) && memcmp(at, marks[i], strlen(marks[i])) == 0)
      return strlen(marks[i]);
  return 0;
}

/* One to three digits, groups of three after the same mark, and perhaps decimals after another. */
static bool ParseGrouped(Field field, double *value)
{
  char plain[LONGEST_WITH_COMMA];
  size_t at = 0;
  uint64_t digits;
  while (at < field.length && isdigit((unsigned char)field.text[at])) at++;
  const char *mark = field.text + at;
  const size_t mark_length = GroupMarkLength(mark, field.length - at);
  if (at == 0 || at > 3 || field.text[0] == '0' || !mark_length || field.length > sizeof plain)
    return false;
  size_t length = at;
  memcpy(plain, field.text, length);
  for (; at + mark_length + 3 <= field.length && memcmp(field.text + at, mark, mark_length) == 0 &&
         ParseDigits(field.text + at + mark_length, 3, &digits);
       at += mark_length + 3, length += 3)
    memcpy(plain + length, field.text + at + mark_length, 3);
  memcpy(plain + length, field.text + at, field.length - at);
  if (at < field.length) {
    if (field.text[at] == *mark || !strchr(".,", field.text[at])) return false;
    plain[length] = '.';
  }
  return ParseReal(plain, length + field.length - at, value);
}

bool FieldIsAmount(Field field)
{
  double value;
  return FieldIsNumber(field) || ParseGrouped(field, &value);
}

/* In this case only: "Na" is sodium, and "Nan" a name. */
bool FieldIsMissing(Field field)
{
  static const char *const words[] = {"NA",  "N/A",  "n/a",  "<NA>", "#N/A", "NaN",
                                      "nan", "NULL", "null", "None", "\\N"};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(words) && field.length <= 4; i++)
    if (FieldsEqual(field, (Field){words[i], strlen(words[i]), false})) return true;
  return false;
}

/* Spreadsheets take to exponents from 12 digits on, and a double holds whole numbers up to 2^53. */
bool FieldIsRounded(Field field)
{
  char copy[LONGEST_WITH_COMMA];
  double value;
  size_t digits = 0, at = 0;
  if (field.length < 5 || !isdigit((unsigned char)field.text[0])) return false;
  for (; at < field.length && !strchr("eE", field.text[at]); at++)
    digits += isdigit((unsigned char)field.text[at]) != 0;
  if (digits == field.length || (at == digits && field.text[at + 1] != '+')) return false;
  field = WithPoint(field, copy);
  return ParseReal(field.text, field.length, &value) && isfinite(value) && value >= 1e11 &&
         (value > 0x1p53 || value >= pow(10, (double)digits));
}

bool FieldIsPunctuation(Field field)
{
  for (size_t i = 0; i < field.length; i++) {
    const unsigned char *at = (const unsigned char *)field.text + i;
    const bool is_arrow =
        i + 2 < field.length && at[0] == 0xE2 && (at[1] == 0x86 || at[1] == 0x87 || at[1] == 0x9F);
    if (!is_arrow && (*at >= 0x80 || !ispunct(*at))) return false;
    i += is_arrow ? 2 : 0;
  }
  return field.length > 0;
}

int OpenBrackets(Field field)
{
  int open = 0;
  for (size_t i = 0; i < field.length && !field.quoted; i++) {
    const char c = field.text[i];
    open += (c == '(' || c == '[' || c == '{') - (c == ')' || c == ']' || c == '}');
  }
  return open;
}

Field StripBrackets(Field field)
{
  for (; field.length && strchr("([{'", *field.text); field.length--) field.text++;
  while (field.length && strchr(")]}'", field.text[field.length - 1])) field.length--;
  return field;
}

bool FieldIsDate(Field field)
{
  size_t at = 0;
  char mark = '\0';
  for (int group = 0; group < 3; group++) {
    const size_t start = at;
    while (at < field.length && isdigit((unsigned char)field.text[at])) at++;
    if (at == start || at - start == 3 || at - start > 4) return false;
    if (group == 2) break;
    if (at == field.length || !strchr("-/:", field.text[at]) || (mark && field.text[at] != mark))
      return false;
    mark = field.text[at++];
  }
  return at == field.length || field.text[at] != mark;
}

bool SplitOffNumber(Field field, size_t *stem, uint64_t *number)
{
  *stem = 0;
  if (FieldIsWhole(field, number)) return true;
  for (*stem = field.length; *stem > 0 && isdigit((unsigned char)field.text[*stem - 1]);) --*stem;
  return ParseDigits(field.text + *stem, field.length - *stem, number);
}

bool FieldToIndex(Scanner *scanner, Field field, uint64_t *index)
{
  return FieldIsWhole(field, index) ||
         ScannerFail(scanner, "'%.*s' is not a whole number from 0 to 2^63", QUOTED(field));
}

bool FieldToReal(Scanner *scanner, Field field, double *value)
{
  const Dialect *dialect = &scanner->dialect;
  char copy[LONGEST_WITH_COMMA];
  if (LooksGrouped(field, dialect->decimal_comma ? '.' : ','))
    return (dialect->decimal_point && !dialect->decimal_comma && ParseGrouped(field, value)) ||
           ScannerFail(
               scanner,
               "'%.*s' may have a decimal mark or one for thousands; write it without the latter",
               QUOTED(field));
  const Field pointed = WithPoint(field, copy);
  return ParseReal(pointed.text, pointed.length, value) || ParseGrouped(field, value) ||
         ScannerFail(scanner, "the weight '%.*s' is not a number", QUOTED(field));
}

bool FieldToWeight(Scanner *scanner, Field field, double *weight)
{
  if (!FieldToReal(scanner, field, weight)) return false;
  return (isfinite(*weight) && *weight >= 0) ||
         ScannerFail(scanner, "the weight '%.*s' is %s", QUOTED(field),
                     isfinite(*weight) ? "negative" : "not finite");
}

char ShownDecimalMark(Field field)
{
  const char *comma = memrchr(field.text, ',', field.length),
             *point = memrchr(field.text, '.', field.length);
  if (!comma && !point) return '\0';
  if (comma && point) return (char)(FieldIsAmount(field) ? *PetscMax(comma, point) : '\0');
  const char mark = comma ? ',' : '.';
  return (char)(FieldIsNumber(field) && !LooksGrouped(field, mark) ? mark : '\0');
}

const char *ScanPlainWeight(const Scanner *scanner, const char *at, double *weight)
{
  static const double tens[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  uint64_t whole, fraction = 0;
  if (scanner->dialect.decimal_comma || !IsSeparator(scanner->dialect.separator, *at++))
    return NULL;
  const char *point = ScanDigits(at, &whole),
             *end = *point == '.' ? ScanDigits(point + 1, &fraction) : point;
  if (point == at) return NULL;
  /* With so few digits both operands are exact, and the one rounding gives the nearest double. */
  if (IsLineEnd(*end) && end - at <= 15) {
    const double scale = tens[end - point - (end > point)];
    *weight = ((double)(int64_t)whole * scale + (double)(int64_t)fraction) / scale;
    return end;
  }
  while ((unsigned char)*end > ' ') end++;
  return IsLineEnd(*end) && ParseReal(at, (size_t)(end - at), weight) && isfinite(*weight) ? end
                                                                                           : NULL;
}
