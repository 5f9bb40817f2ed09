#include "io/text/values.h"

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

bool FieldToIndex(Scanner *scanner, Field field, uint64_t *index)
{
  return FieldIsWhole(field, index) ||
         ScannerFail(scanner, "'%.*s' is not a whole number from 0 to 2^63", QUOTED(field));
}

bool FieldToReal(Scanner *scanner, Field field, double *value)
{
  char copy[LONGEST_WITH_COMMA];
  if (LooksGrouped(field, scanner->dialect.decimal_comma ? '.' : ','))
    return ScannerFail(
        scanner, "'%.*s' may have a decimal mark or one for thousands; write it without the latter",
        QUOTED(field));
  const Field pointed = WithPoint(field, copy);
  return ParseReal(pointed.text, pointed.length, value) ||
         ScannerFail(scanner, "the weight '%.*s' is not a number", QUOTED(field));
}

bool FieldToWeight(Scanner *scanner, Field field, double *weight)
{
  if (!FieldToReal(scanner, field, weight)) return false;
  return (isfinite(*weight) && *weight >= 0) ||
         ScannerFail(scanner, "the weight '%.*s' is %s", QUOTED(field),
                     isfinite(*weight) ? "negative" : "not finite");
}

bool ShowsDecimalComma(Field field)
{
  return memchr(field.text, ',', field.length) && FieldIsNumber(field) && !LooksGrouped(field, ',');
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
