/* Paths and descriptors, for one rank alone. */
#ifndef MLPR_IO_STREAM_FILES_H
#define MLPR_IO_STREAM_FILES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

bool HasSuffix(const char *path, const char *suffix_in_any_case);

/* Is this the name of a hidden file, a marker or documentation, in an archive or a folder? */
bool IsBesideData(const char *name);

/* Writes all the bytes, in as many calls as that takes. Returns 0 or an errno. */
int WriteAll(int descriptor, const char *bytes, size_t size);
/* Likewise reads them, from an offset. A file that ends too soon gives ENODATA. */
int ReadAllAt(int descriptor, uint64_t offset, void *bytes, size_t size);

/* SNAP and Benson publish files of labels beside their edges. */
bool DescribesNodes(const char *name);
/* As "part-1.csv" and "part-22.csv.gz", or "xaa" and "xab". The names have no folder. */
bool AreNamedAlike(const char *one, const char *other);

#endif
