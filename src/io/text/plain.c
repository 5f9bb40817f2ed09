#include "io/text/plain.h"

enum { LONGEST_PLAIN_FIELD = 4096 };

/* The first byte that is the separator, is not ASCII, or is a control character, a blank, !, " or
 * #. A block ends with a NUL. */
static inline const char *SkipOrdinary(const char *at, char separator)
{
  const uint64_t ones = 0x0101010101010101U;
  for (;; at += 8) {
    const uint64_t word = LoadWord(at), other = word ^ ones * (unsigned char)separator;
    const uint64_t special = (word | (word - ones * ('#' + 1)) | (other - ones)) & ones << 7;
    if (special) return at + __builtin_ctzll(special) / 8;
  }
}

int TakePlainFields(Scanner *scanner, Field *fields, int most)
{
  const char separator = scanner->dialect.separator, *at = scanner->at;
  /* Only the usual separators have a name that is not in quotes. */
  if (scanner->dialect.separator_name[0] == '\'' || scanner->dialect.has_escapes) return 0;
  for (int count = 0; count < most; at++) {
    const bool quoted = *at == '"';
    const char *start = at + quoted, stop = (char)(quoted ? '\0' : separator);
    if (*start == ' ' || *start == '%' || *start == '{') break;
    for (at = SkipOrdinary(start, stop); *at == '!' || (*at == ' ' && (quoted || separator));)
      at = SkipOrdinary(at + 1, stop);
    if (at == start || at[-1] == ' ' || at - start > LONGEST_PLAIN_FIELD) break;
    fields[count++] = (Field){start, (size_t)(at - start), quoted};
    if (quoted && *at++ != '"') break;
    if (!IsSeparator(separator, *at)) return TakePlainLine(scanner, at) ? count : 0;
  }
  return 0;
}
