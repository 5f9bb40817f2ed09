/* The fast paths: lines that need none of the scanner's rules. Whatever they do not take, valid or
   not, is left to those. */
#ifndef MLPR_IO_TEXT_PLAIN_H
#define MLPR_IO_TEXT_PLAIN_H

#include "io/text/scanner.h"

/* As NextRecord and TakeFields, if the next line has at most `most` fields, and each is short ASCII
   text that DecodeName would leave as it is. Otherwise it takes nothing, and returns 0. */
int TakePlainFields(Scanner *scanner, Field *fields, int most);

/* Eight bytes, with the first in the lowest bits. */
static inline uint64_t LoadWord(const char *at)
{
  uint64_t word;
  memcpy(&word, at, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
  word = __builtin_bswap64(word);
#endif
  return word;
}

/* Reads up to 16 digits, eight at a time. Returns their end, which is `at` if there are none. */
static inline const char *ScanDigits(const char *at, uint64_t *value)
{
  static const uint64_t tens[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000};
  *value = 0;
  for (int word_count = 0; word_count < 2; word_count++) {
    uint64_t word = LoadWord(at) ^ 0x3030303030303030U;
    const uint64_t others = ((word + 0x7676767676767676U) | word) & 0x8080808080808080U;
    const int digits = others ? __builtin_ctzll(others) / 8 : 8;
    if (digits == 0) break;
    word <<= 8 * (8 - digits);
    word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FFU;
    word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFFU;
    word = (word * 10000 + (word >> 32)) & 0xFFFFFFFFU;
    *value = *value * tens[digits] + word;
    at += digits;
    if (digits < 8) break;
  }
  return at;
}

/* Digits, and no leading zero. */
static inline bool IsPlainNumber(const char *start, const char *end)
{
  return end > start && (*start != '0' || end == start + 1);
}

/* Reads the next line's first numbers, up to `most`, as long as one separator stands between
   them. Returns the end of the last, and `count` gets how many there were. */
static inline const char *ScanPlainNumbers(const Scanner *scanner, int most, uint64_t *numbers,
                                           int *count)
{
  const char separator = scanner->dialect.separator, *end = scanner->at;
  int found = 0;
  for (const char *start = end; found < most; start = end + 1) {
    const char *digits_end = ScanDigits(start, &numbers[found]);
    if (!IsPlainNumber(start, digits_end)) break;
    end = digits_end;
    found++;
    if (!IsSeparator(separator, *end)) break;
  }
  *count = found;
  return end;
}

/* Takes the next line if it ends at `end`. */
static inline bool TakePlainLine(Scanner *scanner, const char *end)
{
  if (!IsLineEnd(*end)) return false;
  scanner->at = end + 1 + (end[0] == '\r' && end[1] == '\n');
  scanner->line += 1 + scanner->extra_lines;
  scanner->extra_lines = 0;
  return true;
}

static inline bool NextPlainPair(Scanner *scanner, uint64_t pair[2])
{
  int count;
  const char *end = ScanPlainNumbers(scanner, 2, pair, &count);
  return count == 2 && TakePlainLine(scanner, end);
}

#endif
