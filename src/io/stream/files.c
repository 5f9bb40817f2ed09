#include "io/stream/files.h"

#include <ctype.h>
#include <errno.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdio.h>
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

bool DescribesNodes(const char *name)
{
  return fnmatch(
             "@(?*-labels.txt*|?*.cmty.*|@(node|hyperedge|label)-@(label|name)*|vertices?(.txt*))",
             name, FNM_EXTMATCH) == 0;
}

int ReadAllAt(int descriptor, uint64_t offset, void *bytes, size_t size)
{
  for (size_t done = 0; done < size;) {
    const ssize_t got =
        pread(descriptor, (char *)bytes + done, size - done, (off_t)(offset + done));
    if (got < 0 && errno == EINTR) continue;
    if (got <= 0) return got ? errno : ENODATA;
    done += (size_t)got;
  }
  return 0;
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

/* What is left of a name without its numbers and a compression's suffix. */
typedef struct {
  int words;
  char first[NAME_MAX + 1], suffix[NAME_MAX + 1];
} NameShape;

static NameShape ShapeOfName(const char *name)
{
  NameShape shape = {0};
  char bare[NAME_MAX + 1];
  (void)snprintf(bare, sizeof bare, "%s", name);
  if (fnmatch("*.@(gz|bz2|xz|zst|zip|deflate)", bare, FNM_EXTMATCH) == 0)
    *strrchr(bare, '.') = '\0';
  for (const char *at = bare; *at; at++) shape.words += !isalnum((unsigned char)*at);
  (void)sscanf(bare, "%255[^-_. 0-9]", shape.first);
  if (strchr(bare, '.')) (void)sscanf(strrchr(bare, '.') + 1, "%255[^0-9]", shape.suffix);
  return shape;
}

/* split counts with two letters. */
static bool DifferAsCounters(const char *one, const char *other)
{
  const size_t length = strlen(one);
  return length == strlen(other) && strncmp(one, other, length > 2 ? length - 2 : 0) == 0;
}

bool AreNamedAlike(const char *one, const char *other)
{
  const NameShape a = ShapeOfName(one), b = ShapeOfName(other);
  return a.words == b.words && DifferAsCounters(a.first, b.first) &&
         DifferAsCounters(a.suffix, b.suffix);
}
