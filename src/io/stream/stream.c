#include "io/stream/stream.h"

size_t StreamDamaged(Stream *stream, const char *cause)
{
  FaultSet(&stream->info->fault, "%s is cut short or damaged: %s", stream->info->path,
           cause ? cause : "no data");
  return 0;
}

size_t StreamRead(Stream *stream, char *bytes, size_t size)
{
  size_t done = PetscMin(size, stream->peeked_size - stream->peeked_used);
  memcpy(bytes, stream->peeked + stream->peeked_used, done);
  stream->peeked_used += done;
  for (size_t got = 1; got > 0 && done < size && !stream->info->fault.code; done += got)
    got = stream->read(stream, bytes + done, size - done);
  return done;
}

PetscErrorCode RefuseWithoutLibarchive(Stream *stream)
{
  FaultSet(&stream->info->fault,
           "%s is compressed or an archive, but this mlpr was built without libarchive",
           stream->info->path);
  return PETSC_SUCCESS;
}
