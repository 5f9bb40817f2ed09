#include "base/number.h"

#include <endian.h>
#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 400 };

/* digits * 10^exponent */
typedef struct {
  uint64_t digits;
  int exponent;
  bool negative;
  bool inexact; /* non-zero digits did not fit */
} Decimal;

static bool IsDigit(char c)
{
  return c >= '0' && c <= '9';
}

/* The calling application may have chosen a locale with decimal commas. */
static locale_t PlainLocale(void)
{
  static locale_t plain;
  if (!plain) plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  return plain;
}

bool ParseDigits(const char *text, size_t length, uint64_t *value)
{
  *value = 0;
  for (size_t i = 0; i < length; i++) {
    if (!IsDigit(text[i]) || *value > LARGEST_ID / 10) return false;
    *value = *value * 10 + (uint64_t)(text[i] - '0');
  }
  return length > 0 && *value <= LARGEST_ID;
}

/* From the letter on; Fortran writes D for E. */
static bool ParseExponent(const char *at, const char *end, int *exponent)
{
  if (*at != 'e' && *at != 'E' && *at != 'd' && *at != 'D') return false;
  const bool negative = ++at < end && *at == '-';
  if (at < end && (*at == '-' || *at == '+')) at++;
  uint64_t size;
  if (!ParseDigits(at, (size_t)(end - at), &size)) return false;
  *exponent += (negative ? -1 : 1) * (size < 100000 ? (int)size : 100000);
  return true;
}

static bool ParseDecimal(const char *at, size_t length, Decimal *decimal)
{
  const char *end = at + length;
  bool past_point = false, any_digit = false;
  if (length == 0 || length >= LONGEST_NUMBER) return false;
  *decimal = (Decimal){.negative = *at == '-'};
  if (*at == '-' || *at == '+') at++;
  for (; at < end && (IsDigit(*at) || (*at == '.' && !past_point)); at++) {
    if (*at == '.') {
      past_point = true;
    } else if (decimal->digits <= LARGEST_ID / 10) {
      decimal->digits = decimal->digits * 10 + (uint64_t)(*at - '0');
      decimal->exponent -= past_point;
      any_digit = true;
    } else {
      decimal->exponent += !past_point;
      decimal->inexact |= *at != '0';
    }
  }
  return any_digit && (at == end || ParseExponent(at, end, &decimal->exponent));
}

bool ParseWhole(const char *text, size_t length, uint64_t *value)
{
  Decimal decimal;
  if (!ParseDecimal(text, length, &decimal) || decimal.inexact) return false;
  *value = decimal.digits;
  if (*value == 0) return true;
  for (; decimal.exponent < 0 && *value % 10 == 0; decimal.exponent++) *value /= 10;
  for (; decimal.exponent > 0 && *value <= LARGEST_ID / 10; decimal.exponent--) *value *= 10;
  return decimal.exponent == 0 && !decimal.negative && *value <= LARGEST_ID;
}

/* For the 17 to 19 digits that programs write. The x87's 64 bits hold those, and powers of ten up
   to 10^27, exactly. Rounding its result again is right unless that lies half-way between two
   doubles. */
static bool ConvertLongDecimal(const Decimal *decimal, double *value)
{
  static const long double tens[] = {1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,
                                     1e7L,  1e8L,  1e9L,  1e10L, 1e11L, 1e12L, 1e13L,
                                     1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L, 1e20L,
                                     1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
  if (LDBL_MANT_DIG != 64 || decimal->inexact || decimal->exponent < -27 || decimal->exponent > 27)
    return false;
  const long double digits = (long double)decimal->digits;
  const long double wide =
      decimal->exponent < 0 ? digits / tens[-decimal->exponent] : digits * tens[decimal->exponent];
  const double nearest = (double)wide;
  const long double beyond = wide + (wide - nearest);
  *value = decimal->negative ? -nearest : nearest;
  return wide == nearest || beyond != (double)beyond;
}

bool ParseReal(const char *text, size_t length, double *value)
{
  static const double tens[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  Decimal decimal;
  const bool is_decimal = ParseDecimal(text, length, &decimal);
  /* Both operands are exact here, so the one rounding gives the nearest double. */
  if (is_decimal && decimal.digits < UINT64_C(1) << 53 && decimal.exponent >= -22 &&
      decimal.exponent <= 22) {
    const double digits = decimal.negative ? -(double)decimal.digits : (double)decimal.digits;
    *value =
        decimal.exponent < 0 ? digits / tens[-decimal.exponent] : digits * tens[decimal.exponent];
    return true;
  }
  if (is_decimal && ConvertLongDecimal(&decimal, value)) return true;
  char copy[LONGEST_NUMBER], *end;
  if (length == 0 || length >= sizeof copy) return false;
  memcpy(copy, text, length);
  copy[length] = '\0';
  char *fortran = is_decimal ? strpbrk(copy, "dD") : NULL;
  if (fortran) *fortran = 'e';
  const locale_t previous = uselocale(PlainLocale());
  *value = strtod(copy, &end);
  uselocale(previous);
  return end == copy + length && (is_decimal || !isfinite(*value));
}

/* The eight digits of a number below 10^8, the first in the lowest byte. The halves, and then their
   halves, are divided side by side in one word. */
static uint64_t EightDigits(uint64_t value)
{
  const uint64_t fours = value / 10000 | value % 10000 << 32,
                 hundreds = fours * 10486 >> 20 & 0x0000007F0000007FU,
                 twos = hundreds | (fours - 100 * hundreds) << 16,
                 tens = twos * 103 >> 10 & 0x000F000F000F000FU;
  return tens | (twos - 10 * tens) << 8;
}

static void PutDigits(uint64_t digits, char *text)
{
  memcpy(text, &(uint64_t){htole64(digits + 0x3030303030303030U)}, sizeof digits);
}

size_t FormatWhole(uint64_t value, char *text)
{
  enum { E8 = 100000000 };
  uint64_t later[2];
  int count = 0;
  for (; value >= E8; value /= E8) later[count++] = value % E8;
  const uint64_t first = EightDigits(value);
  const int zeros = value ? __builtin_ctzll(first) / 8 : 7;
  size_t length = (size_t)(8 - zeros);
  PutDigits(first >> 8 * zeros, text);
  for (; count > 0; length += 8) PutDigits(EightDigits(later[--count]), text + length);
  return length;
}

/* Scores are from 1e-37 to 1, where long double's 64 bits give 17 digits to within 0.02 of the
   last. That reads back exactly, and is six times as fast as printf. Returns 0 for any other
   number. */
static size_t FormatScore(double value, char text[NUMBER_TEXT_SIZE])
{
  static const uint64_t lowest = 10000000000000000U;
  static const long double tens[] = {1e16L, 1e17L, 1e18L, 1e19L, 1e20L, 1e21L, 1e22L, 1e23L,
                                     1e24L, 1e25L, 1e26L, 1e27L, 1e28L, 1e29L, 1e30L, 1e31L,
                                     1e32L, 1e33L, 1e34L, 1e35L, 1e36L, 1e37L, 1e38L, 1e39L,
                                     1e40L, 1e41L, 1e42L, 1e43L, 1e44L, 1e45L, 1e46L, 1e47L,
                                     1e48L, 1e49L, 1e50L, 1e51L, 1e52L, 1e53L, 1e54L, 1e55L};
  if (LDBL_MANT_DIG < 64 || !(value >= 1e-37 && value < 1)) return 0;
  int exponent;
  (void)frexp(value, &exponent);
  exponent = (int)(-exponent * 0.30102999566398120) + 1;
  long double scaled = value * tens[exponent];
  if (scaled < lowest) scaled = value * tens[++exponent];
  const uint64_t digits = (uint64_t)llrintl(scaled);
  if (digits < lowest || digits >= 10 * lowest) return 0;
  FormatWhole(digits, text + 1);
  text[0] = text[1];
  text[1] = '.';
  const char ending[] = {'e', '-', (char)('0' + exponent / 10), (char)('0' + exponent % 10)};
  memcpy(text + 18, ending, sizeof ending);
  return 18 + sizeof ending;
}

size_t FormatReal(double value, char text[NUMBER_TEXT_SIZE])
{
  const size_t quick = FormatScore(value, text);
  if (quick) return quick;
  const locale_t previous = uselocale(PlainLocale());
  const int length = snprintf(text, NUMBER_TEXT_SIZE, "%.16e", value);
  uselocale(previous);
  return (size_t)length;
}

size_t FormattedRealLength(double value)
{
  char text[NUMBER_TEXT_SIZE];
  return value > 1e-98 && value < 1e98 ? strlen("1.0000000000000000e+00") : FormatReal(value, text);
}

size_t FormatShortReal(double value, char text[NUMBER_TEXT_SIZE])
{
  const locale_t previous = uselocale(PlainLocale());
  const size_t length = (size_t)snprintf(text, NUMBER_TEXT_SIZE, "%.15g", value);
  double read;
  uselocale(previous);
  return ParseReal(text, length, &read) && read == value ? length : FormatReal(value, text);
}
