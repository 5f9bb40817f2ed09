/* bzip2, xz, zstd, zip and tar, through libarchive. An archive is read once, from start to end, so
   its data file is known by its name, and a second candidate is an error when we come to it. */
#include "io/stream/stream.h"

#include "io/stream/files.h"

#include <fnmatch.h>

static const char *RecogniseArchive(const unsigned char *bytes, size_t size)
{
  static const struct {
    const char *name, *magic;
    size_t offset;
  } kinds[] = {{"xz",
                "\xFD"
                "7zXZ",
                0},
               {"zstd", "\x28\xB5\x2F\xFD", 0},
               {"zstd", "\x50\x2A\x4D\x18", 0},
               {"zip", "PK\x03\x04", 0},
               {"bzip2", "1AY&SY", 4},
               {"bzip2", "\x17rE8P\x90", 4}};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(kinds); i++)
    if (memcmp(bytes + kinds[i].offset, kinds[i].magic, strlen(kinds[i].magic)) == 0)
      return kinds[i].name;
  return memcmp(bytes + 257, "ustar", 5) == 0 && memchr(bytes, 0, PetscMin(size, 257)) ? "tar"
                                                                                       : NULL;
}

#ifdef MLPR_HAVE_ARCHIVE
#include <archive.h>
#include <archive_entry.h>
#include <locale.h>

typedef struct {
  struct archive *archive;
  bool is_certain; /* that the member being read is the data */
  bool finished;
  int64_t fed, end_of_content; /* the bytes from below, and how many but for zeros at their end */
  locale_t utf8;               /* may be NULL */
  char member[MEMBER_NAME_SIZE];
  char input[STREAM_CHUNK];
} Archive;

typedef enum { MEMBER_OTHER, MEMBER_POSSIBLE, MEMBER_CERTAIN } MemberKind;

static const char *BaseName(const char *path)
{
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

/* SuiteSparse has NAME/NAME.mtx beside NAME/NAME_SOMETHING. Returns what follows NAME, or "". */
static const char *AfterFolderName(const char *path)
{
  const char *base = BaseName(path), *folder = base - (base > path);
  while (folder > path && folder[-1] != '/') folder--;
  const size_t length = base > path ? (size_t)(base - 1 - folder) : 0;
  return length && strncmp(base, folder, length) == 0 ? base + length : "";
}

static MemberKind ClassifyMember(const char *path, const char *wanted)
{
  const char *base = BaseName(path), *rest = AfterFolderName(path);
  if (wanted)
    return strcmp(path, wanted) == 0 || strcmp(base, wanted) == 0 ? MEMBER_CERTAIN : MEMBER_OTHER;
  if (strcmp(rest, ".mtx") == 0 || strncmp(base, "out.", 4) == 0)
    return MEMBER_CERTAIN; /* or KONECT */
  if (fnmatch("_*.mtx", rest, 0) == 0 || (fnmatch("_*.txt", rest, 0) == 0 && !strstr(rest, "edge")))
    return MEMBER_OTHER;
  return IsBesideData(base) || DescribesNodes(base) ? MEMBER_OTHER : MEMBER_POSSIBLE;
}

/* libarchive turns names into the locale's character set, and in the C locale it loses all but
 * ASCII. */
static int NextHeader(const Archive *self, struct archive_entry **entry, const char **path)
{
  const locale_t callers = uselocale(self->utf8);
  const int status = archive_read_next_header(self->archive, entry);
  *path = status == ARCHIVE_OK || status == ARCHIVE_WARN ? archive_entry_pathname(*entry) : NULL;
  if (!*path) *path = "a file with a foreign name";
  (void)uselocale(callers);
  return status;
}

/* The next member that may be the data, or NULL. A warning is about a name's character set. */
static const char *NextCandidate(Stream *stream, MemberKind *kind)
{
  const Archive *self = stream->state;
  struct archive_entry *entry;
  int status;
  const char *path;
  while ((status = NextHeader(self, &entry, &path)) == ARCHIVE_OK || status == ARCHIVE_WARN) {
    if (strcmp(path, "[Content_Types].xml") == 0 || strncmp(path, "xl/", 3) == 0) {
      FaultSet(&stream->info->fault,
               "%s is an Excel workbook (xlsx), which mlpr does not read; save the sheet as CSV",
               stream->info->path);
      return NULL;
    }
    const bool is_raw = archive_format(self->archive) == ARCHIVE_FORMAT_RAW;
    *kind = is_raw ? MEMBER_CERTAIN : ClassifyMember(path, stream->info->wanted_member);
    if (archive_entry_filetype(entry) == AE_IFREG && *kind != MEMBER_OTHER)
      return is_raw ? "" : path;
  }
  if (status != ARCHIVE_EOF) StreamDamaged(stream, archive_error_string(self->archive));
  return NULL;
}

static la_ssize_t FeedArchive(struct archive *archive, void *data, const void **bytes)
{
  Stream *stream = data;
  Archive *self = stream->state;
  const size_t size = StreamRead(stream->below, self->input, sizeof self->input);
  size_t content = size;
  (void)archive;
  while (content > 0 && self->input[content - 1] == 0) content--;
  if (content) self->end_of_content = self->fed + (int64_t)content;
  self->fed += (int64_t)size;
  *bytes = self->input;
  return (la_ssize_t)size;
}

/* libarchive ends without a word where the next stream does not start as one should. A tar file may
   have anything in the rest of its last record, and a zip file ends with its directory. */
static void CheckNothingFollows(Stream *stream)
{
  enum { TAR_RECORD = 10240 };
  const Archive *self = stream->state;
  const int format = archive_format(self->archive) & ARCHIVE_FORMAT_BASE_MASK;
  int64_t end = archive_filter_bytes(self->archive, -1);
  if (format == ARCHIVE_FORMAT_TAR) end += (TAR_RECORD - end % TAR_RECORD) % TAR_RECORD;
  if (format == ARCHIVE_FORMAT_ZIP) end = INT64_MAX;
  for (const void *bytes; self->end_of_content <= end && FeedArchive(NULL, stream, &bytes) > 0;)
    continue;
  if (self->end_of_content > end)
    StreamDamaged(stream, "after the end of one stream comes another that cannot be read");
}

/* Reads on to the very end, where the checksums of the layers below are. */
static void FinishArchive(Stream *stream)
{
  Archive *self = stream->state;
  MemberKind kind;
  self->finished = true;
  for (const char *other; !stream->info->fault.code && (other = NextCandidate(stream, &kind));)
    if (!self->is_certain || kind == MEMBER_CERTAIN)
      FaultSet(&stream->info->fault, "%s holds both %s and %s; choose with --member",
               stream->info->path, self->member, other);
  CheckNothingFollows(stream);
}

static size_t ReadArchive(Stream *stream, char *bytes, size_t size)
{
  const Archive *self = stream->state;
  if (self->finished) return 0;
  const la_ssize_t got = archive_read_data(self->archive, bytes, size);
  if (got < 0) return StreamDamaged(stream, archive_error_string(self->archive));
  if (got == 0) FinishArchive(stream);
  return (size_t)got;
}

static void CloseArchive(Stream *stream)
{
  const Archive *self = stream->state;
  (void)archive_read_free(self->archive);
  if (self->utf8) freelocale(self->utf8);
}

/* One layer at a time: what a compressed stream holds is the next layer's matter. */
static void EnableDecoders(struct archive *archive, const char *kind)
{
  if (strcmp(kind, "zip") == 0) {
    (void)archive_read_support_format_zip_streamable(archive);
  } else if (strcmp(kind, "tar") == 0) {
    (void)archive_read_support_format_tar(archive);
  } else {
    if (strcmp(kind, "bzip2") == 0) (void)archive_read_support_filter_bzip2(archive);
    if (strcmp(kind, "xz") == 0) (void)archive_read_support_filter_xz(archive);
    if (strcmp(kind, "zstd") == 0) (void)archive_read_support_filter_zstd(archive);
    (void)archive_read_support_format_raw(archive);
    (void)archive_read_support_format_empty(archive);
  }
}

static PetscErrorCode OpenArchive(Stream *stream)
{
  StreamInfo *info = stream->info;
  MemberKind kind = MEMBER_OTHER;
  PetscCall(NewBytes(sizeof(Archive), true, &stream->state));
  Archive *self = stream->state;
  self->archive = archive_read_new();
  PetscCheck(self->archive, PETSC_COMM_SELF, PETSC_ERR_MEM, "libarchive did not start");
  self->utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
  stream->read = ReadArchive;
  stream->close = CloseArchive;
  EnableDecoders(self->archive, RecogniseArchive((const unsigned char *)stream->below->peeked,
                                                 stream->below->peeked_size));
  if (archive_read_open(self->archive, stream, NULL, FeedArchive, NULL) != ARCHIVE_OK) {
    StreamDamaged(stream, archive_error_string(self->archive));
    return PETSC_SUCCESS;
  }
  const char *member = NextCandidate(stream, &kind);
  self->is_certain = kind == MEMBER_CERTAIN;
  self->finished = archive_format(self->archive) == ARCHIVE_FORMAT_EMPTY;
  if (self->finished)
    CheckNothingFollows(stream);
  else if (!member && info->wanted_member)
    FaultSet(&info->fault, "%s holds no file named %s", info->path, info->wanted_member);
  else if (!member)
    FaultSet(&info->fault, "%s holds no file that looks like data; name one with --member",
             info->path);
  if (!member || !member[0]) return PETSC_SUCCESS;
  (void)snprintf(self->member, sizeof self->member, "%s", member);
  memcpy(info->name, self->member, sizeof info->name);
  return PETSC_SUCCESS;
}

const Layer archive_layer = {RecogniseArchive, OpenArchive};
#else
const Layer archive_layer = {RecogniseArchive, RefuseWithoutLibarchive};
#endif
