/* Where everything stands in a saved graph. docs/design/graph-format.md describes the format. */
#ifndef MLPR_IO_SAVED_LAYOUT_H
#define MLPR_IO_SAVED_LAYOUT_H

#include "base/array.h"

#define SAVED_SIGNATURE "\x89MLPRGR\n"
#define SAVED_BYTE_ORDER UINT64_C(0x0102030405060708)

enum { SAVED_VERSION = 1, STRETCH_BYTES = 4096, SAVED_WIDE_COUNT = UINT16_MAX };

enum {
  SAVED_DIRECTED = 1,
  SAVED_WEIGHTED = 2,
  SAVED_TRIANGLE_WEIGHTS = 4,
  SAVED_SPARSE_IDS = 8,
  SAVED_NAMES = 16,
  SAVED_CAPTIONS = 32,
  SAVED_FLAGS_END = 64
};

/* A node has two numbers: the user's, by which its id or name rises, and its index in the file's
   own order. That order has the `dealt` nodes, which go to the ranks in turn; then the other
   `linked` ones, near ones together; and then those without an edge. */
typedef struct {
  char signature[8];
  uint64_t byte_order, version, flags;
  uint64_t nodes, linked, dealt, edges, triangles;
  uint64_t wide_entries; /* whose count of triangles needs more than two bytes */
  uint64_t first_id, name_bytes, caption_bytes, captioned;
  uint64_t records_fingerprint, labels_fingerprint,
      captions_fingerprint; /* of the original, for checkpoints */
  double volume;            /* see SavedWeightScale */
  uint64_t tile_bytes;      /* what stored triangles took, for estimates */
  int64_t weight_exponent;
  uint64_t digest; /* the sum of the stretches' checksums */
  uint64_t checksum;
} SavedHeader;

/* In the order of the file. An entry is one end of an edge, in the row of the other end. */
typedef enum {
  SECTION_IDS, /* by user number, as are the next four */
  SECTION_NAME_ENDS,
  SECTION_NAMES,
  SECTION_CAPTION_ENDS,
  SECTION_CAPTIONS,
  SECTION_CAPTION_KEYS, /* sorted; see CaptionKey */
  SECTION_WIDE_COUNTS,  /* sorted pairs of an entry and its count */
  SECTION_INDICES,      /* by user number */
  SECTION_USERS,        /* by index */
  SECTION_STARTS,       /* by index: each row's first entry */
  SECTION_NEIGHBOURS,   /* by entry, as are the last two */
  SECTION_COUNTS,
  SECTION_WEIGHTS,
  SECTION_COUNT
} Section;

/* The header is followed by a checksum for each stretch of the body, and then by the body. */
typedef struct {
  uint64_t body, body_bytes, stretches;
  uint64_t start[SECTION_COUNT]; /* in the body */
  uint64_t items[SECTION_COUNT];
} SavedLayout;

extern const size_t section_item_bytes[SECTION_COUNT];

/* The header's sizes must be below 2^56. */
SavedLayout LayOutSavedGraph(const SavedHeader *header);
/* `size` is a multiple of 8. The seed of a stretch is its number. */
uint64_t SavedChecksum(uint64_t seed, const void *bytes, size_t size);

static inline uint64_t HeaderChecksum(const SavedHeader *header)
{
  return SavedChecksum(UINT64_MAX, header, offsetof(SavedHeader, checksum));
}

static inline size_t StretchSize(const SavedLayout *layout, uint64_t stretch)
{
  return (size_t)PetscMin(STRETCH_BYTES, layout->body_bytes - stretch * STRETCH_BYTES);
}

/* A directed graph's entry has the arc's direction in its lowest bit. */
static inline uint64_t MostSavedNodes(bool is_directed)
{
  return UINT32_MAX >> is_directed;
}

/* The volume is the sum of all entries' weights, each times this, so that it cannot overflow. */
static inline double SavedWeightScale(const SavedHeader *header)
{
  return ldexp(1, -(int)header->weight_exponent);
}

static inline uint64_t CaptionKey(const char *text, size_t length, uint64_t user)
{
  return HashText(text, length) >> 32 << 32 | user;
}

#endif
