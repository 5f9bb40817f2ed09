#include "io/stream/files.h"

#include <errno.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

bool HasSuffix(const char *path, const char *suffix_in_any_case)
{
  const size_t length = strlen(path), suffix_length = strlen(suffix_in_any_case);
  return length >= suffix_length &&
         strcasecmp(path + length - suffix_length, suffix_in_any_case) == 0;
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
