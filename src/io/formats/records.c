#include "io/formats/records.h"

PetscErrorCode RecordsFree(Records *records)
{
  PetscCall(IdListFree(&records->ids));
  PetscCall(BufferFree(&records->weights));
  PetscCall(BufferFree(&records->path_lengths));
  return NameSetFree(&records->names);
}
