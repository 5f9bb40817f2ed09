#include "io/stream/files.h"

#include <errno.h>
#include <fnmatch.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

bool HasSuffix(const char *path, const char *suffix_in_any_case)
{
  const size_t length = strlen(path), suffix_length = strlen(suffix_in_any_case);
  return length >= suffix_length &&
         strcasecmp(path + length - suffix_length, suffix_in_any_case) == 0;
}

bool IsBesideData(const char *name)
{
  /* "citations.csv" is data, "CITATION.cff" and "LICENSES" are not. */
  static const struct {
    const char *pattern;
    int flags;
  } documents[] = {
      {"@(readme|licen[sc]e|copying|citation)?([-._]!(*@(csv|tsv|edges)*))", FNM_CASEFOLD},
      {"@(README|LICEN[SC]E|COPYING|CITATION)!(*.@(csv|tsv|CSV|TSV)*)", 0},
      {"@(.*|meta.*|*.@(md|pdf|html|png|bib|xml|crc)|_SUCCESS)", FNM_CASEFOLD}};
  for (size_t i = 0; i < sizeof documents / sizeof *documents; i++)
    if (fnmatch(documents[i].pattern, name, FNM_EXTMATCH | documents[i].flags) == 0) return true;
  return false;
}

int WriteAll(int descriptor, const char *bytes, size_t size)
{
  while (size > 0) {
    const ssize_t written = write(descriptor, bytes, size);
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) return errno;
    bytes += written;
    size -= (size_t)written;
  }
  return 0;
}
