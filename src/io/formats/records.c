#include "io/formats/records.h"

#include <stdarg.h>

PetscErrorCode NoteLongPlace(Records *records, const char *format, ...)
{
  char place[1024];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(place, sizeof place, format, arguments);
  va_end(arguments);
  return BufferAppend(&records->long_places, place, strlen(place) + 1);
}

PetscErrorCode RecordsFree(Records *records)
{
  PetscCall(SavedClose(&records->saved));
  PetscCall(IdListFree(&records->ids));
  PetscCall(BufferFree(&records->weights));
  PetscCall(BufferFree(&records->lengths));
  PetscCall(BufferFree(&records->long_places));
  PetscCall(IdListFree(&records->owners));
  PetscCall(NameSetFree(&records->owner_names));
  return NameSetFree(&records->names);
}
