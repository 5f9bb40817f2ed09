/* gzip and Hadoop's bare zlib data, through ISA-L or zlib: libarchive does not verify the checksum,
   so damage could pass as data. */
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

#ifdef MLPR_HAVE_ISAL
#include <isa-l/igzip_lib.h>
#endif

typedef struct Gzip Gzip;
struct Gzip {
  /* Takes some of the input, and adds to the output. Returns NULL, or what is wrong. */
  const char *(*inflate)(Gzip *self);
  z_stream zlib; /* its pointers and sizes serve both libraries */
#ifdef MLPR_HAVE_ISAL
  struct inflate_state isal;
  bool is_in_body; /* of a member */
#endif
  bool between_members;
  char input[STREAM_CHUNK];
};

static const char *InflateByZlib(Gzip *self)
{
  if (self->between_members) (void)inflateReset(&self->zlib);
  const int status = inflate(&self->zlib, Z_NO_FLUSH);
  self->between_members = status == Z_STREAM_END;
  if (status == Z_OK || status == Z_STREAM_END || status == Z_BUF_ERROR) return NULL;
  return self->zlib.msg ? self->zlib.msg : "the packed data is invalid";
}

#ifdef MLPR_HAVE_ISAL
/* zlib reads each member's header, which it checks, and which may come in pieces. */
static const char *InflateByIsal(Gzip *self)
{
  enum { AFTER_HEADER = 128 }; /* zlib's sign that it stands before a block */
  z_stream *zlib = &self->zlib;
  struct inflate_state *isal = &self->isal;
  if (self->between_members) (void)inflateReset(zlib);
  if (self->between_members) self->is_in_body = self->between_members = false;
  if (!self->is_in_body) {
    const int status = inflate(zlib, Z_BLOCK);
    if (status != Z_OK && status != Z_BUF_ERROR)
      return zlib->msg ? zlib->msg : "a header is invalid";
    self->is_in_body = zlib->data_type & AFTER_HEADER;
    if (!self->is_in_body) return NULL;
    isal_inflate_init(isal);
    isal->crc_flag = ISAL_GZIP_NO_HDR_VER;
  }
  isal->next_in = zlib->next_in;
  isal->avail_in = zlib->avail_in;
  isal->next_out = zlib->next_out;
  isal->avail_out = zlib->avail_out;
  const int status = isal_inflate(isal);
  zlib->next_in = isal->next_in;
  zlib->avail_in = isal->avail_in;
  zlib->next_out = isal->next_out;
  self->between_members = isal->block_state == ISAL_BLOCK_FINISH;
  if (status == ISAL_INCORRECT_CHECKSUM) return "incorrect data check";
  return status == ISAL_DECOMP_OK ? NULL : "the packed data is invalid";
}
#endif

static size_t ReadGzip(Stream *stream, char *bytes, size_t size)
{
  Gzip *self = stream->state;
  z_stream *zlib = &self->zlib;
  zlib->next_out = (Bytef *)bytes;
  zlib->avail_out = (uInt)PetscMin(size, 1U << 30);
  while (zlib->next_out == (Bytef *)bytes) {
    if (zlib->avail_in == 0) {
      zlib->next_in = (Bytef *)self->input;
      zlib->avail_in = (uInt)StreamRead(stream->below, self->input, sizeof self->input);
    }
    const bool has_ended = zlib->avail_in == 0;
    if (self->between_members && has_ended) return 0;
    if (self->between_members && *zlib->next_in == 0) { /* padding */
      zlib->next_in++;
      zlib->avail_in--;
      continue;
    }
    /* It may hold output back even when it has taken all the input. */
    const char *flaw = self->inflate(self);
    if (!flaw && has_ended && !self->between_members && zlib->next_out == (Bytef *)bytes)
      flaw = "the packed data has no end";
    if (flaw) return StreamDamaged(stream, flaw);
  }
  return (size_t)((char *)zlib->next_out - bytes);
}

static void CloseGzip(Stream *stream)
{
  (void)inflateEnd(&((Gzip *)stream->state)->zlib);
}

static PetscErrorCode OpenGzip(Stream *stream)
{
  PetscCall(NewBytes(sizeof(Gzip), true, &stream->state));
  Gzip *self = stream->state;
  int window_bits = 32 + MAX_WBITS; /* either header */
  self->inflate = InflateByZlib;
#ifdef MLPR_HAVE_ISAL
  if (stream->below->peeked[0] == 0x1F) {
    self->inflate = InflateByIsal;
    window_bits = 16 + MAX_WBITS; /* only gzip's */
  }
#endif
  PetscCheck(inflateInit2(&self->zlib, window_bits) == Z_OK, PETSC_COMM_SELF, PETSC_ERR_LIB,
             "zlib did not start");
  stream->read = ReadGzip;
  stream->close = CloseGzip;
  return PETSC_SUCCESS;
}

const Layer gzip_layer = {RecogniseGzip, OpenGzip};
#else
const Layer gzip_layer = {RecogniseGzip, RefuseWithoutLibarchive};
#endif
