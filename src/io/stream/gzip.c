/* gzip and Hadoop's bare zlib data, through zlib: libarchive does not verify its checksum, so
 * damage could pass as data. */
#include "io/stream/stream.h"

static const char *RecogniseGzip(const unsigned char *bytes, size_t size)
{
  if (bytes[0] == 0x1F && bytes[1] == 0x8B) return "gzip";
  /* zlib's mark may be text too, such as "x^", but text has no control characters. */
  for (size_t i = 1; i < size && bytes[0] == 0x78 && (bytes[0] << 8 | bytes[1]) % 31 == 0; i++)
    if (bytes[i] < '\t' && !(bytes[1] & 0x20)) return "zlib";
  return NULL;
}

#ifdef MLPR_HAVE_ARCHIVE
#include <zlib.h>

typedef struct {
  z_stream inflater;
  bool between_members;
  char input[STREAM_CHUNK];
} Gzip;

static size_t ReadGzip(Stream *stream, char *bytes, size_t size)
{
  Gzip *self = stream->state;
  z_stream *inflater = &self->inflater;
  inflater->next_out = (Bytef *)bytes;
  inflater->avail_out = (uInt)PetscMin(size, 1U << 30);
  while (inflater->next_out == (Bytef *)bytes) {
    if (inflater->avail_in == 0) {
      inflater->next_in = (Bytef *)self->input;
      inflater->avail_in = (uInt)StreamRead(stream->below, self->input, sizeof self->input);
      if (inflater->avail_in == 0)
        return self->between_members ? 0 : StreamDamaged(stream, "the packed data has no end");
    }
    if (self->between_members && *inflater->next_in == 0) { /* padding */
      inflater->next_in++;
      inflater->avail_in--;
      continue;
    }
    const int status = inflate(inflater, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) return StreamDamaged(stream, inflater->msg);
    self->between_members = status == Z_STREAM_END;
    if (self->between_members) (void)inflateReset(inflater);
  }
  return (size_t)((char *)inflater->next_out - bytes);
}

static void CloseGzip(Stream *stream)
{
  (void)inflateEnd(&((Gzip *)stream->state)->inflater);
}

static PetscErrorCode OpenGzip(Stream *stream)
{
  PetscCall(NewBytes(sizeof(Gzip), true, &stream->state));
  PetscCheck(inflateInit2(&((Gzip *)stream->state)->inflater, 32 + MAX_WBITS) == Z_OK,
             PETSC_COMM_SELF, PETSC_ERR_LIB, "zlib did not start");
  stream->read = ReadGzip;
  stream->close = CloseGzip;
  return PETSC_SUCCESS;
}

const Layer gzip_layer = {RecogniseGzip, OpenGzip};
#else
const Layer gzip_layer = {RecogniseGzip, RefuseWithoutLibarchive};
#endif
