#include "base/array.h"

#include <stdarg.h>
#include <sys/mman.h>
#include <unistd.h>

/* Advice is only advice, so failure is no error. */
static void AdviseWholePages(void *start, size_t size, int advice)
{
  /* Releasing part of a huge page lowers the resident set, but frees nothing. */
  const size_t page = size >= 2 * (size_t)HUGE_PAGE ? HUGE_PAGE : (size_t)sysconf(_SC_PAGESIZE);
  const size_t lead = (page - (uintptr_t)start % page) % page;
  if (size >= lead + page) (void)madvise((char *)start + lead, (size - lead) / page * page, advice);
}

PetscErrorCode NewBytes(size_t size, bool zeroed, void *address_of_pointer)
{
  void *bytes;
  PetscCall(PetscMalloc(PetscMax(size, 1), &bytes));
#ifdef MADV_HUGEPAGE
  if (size >= HUGE_PAGE) AdviseWholePages(bytes, size, MADV_HUGEPAGE);
#endif
  if (zeroed) memset(bytes, 0, size);
  memcpy(address_of_pointer, &bytes, sizeof bytes);
  return PETSC_SUCCESS;
}

void ReleasePages(void *start, size_t size)
{
  AdviseWholePages(start, size, MADV_DONTNEED);
}

PetscErrorCode BufferReserve(Buffer *buffer, size_t extra)
{
  if (extra < buffer->capacity - buffer->size) return PETSC_SUCCESS;
  const size_t capacity = PetscMax(buffer->size + extra + 64, 2 * buffer->capacity);
  char *data;
  PetscCall(NewArray(capacity, &data));
  if (buffer->size) memcpy(data, buffer->data, buffer->size);
  const Buffer grown = {data, buffer->size, capacity};
  PetscCall(BufferFree(buffer));
  *buffer = grown;
  return PETSC_SUCCESS;
}

PetscErrorCode BufferPrintf(Buffer *buffer, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  const size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  PetscCall(BufferReserve(buffer, length + 1));
  va_start(arguments, format);
  (void)vsnprintf(buffer->data + buffer->size, length + 1, format, arguments);
  va_end(arguments);
  buffer->size += length;
  return PETSC_SUCCESS;
}

PetscErrorCode BufferFree(Buffer *buffer)
{
  /* Some of the libraries that PETSc links tell malloc to keep all that is freed. */
  if (buffer->size >= 16 * (size_t)HUGE_PAGE) ReleasePages(buffer->data, buffer->size);
  PetscCall(PetscFree(buffer->data));
  *buffer = (Buffer){0};
  return PETSC_SUCCESS;
}
