#include "io/saved/layout.h"

_Static_assert(sizeof(SavedHeader) == 176, "the header is part of the format");

const size_t section_item_bytes[SECTION_COUNT] = {
    [SECTION_IDS] = 8,          [SECTION_NAME_ENDS] = 8,  [SECTION_NAMES] = 1,
    [SECTION_CAPTION_ENDS] = 8, [SECTION_CAPTIONS] = 1,   [SECTION_CAPTION_KEYS] = 8,
    [SECTION_WIDE_COUNTS] = 16, [SECTION_INDICES] = 4,    [SECTION_USERS] = 4,
    [SECTION_STARTS] = 8,       [SECTION_NEIGHBOURS] = 4, [SECTION_COUNTS] = 2,
    [SECTION_WEIGHTS] = 8};

SavedLayout LayOutSavedGraph(const SavedHeader *header)
{
  const uint64_t nodes = header->nodes, entries = 2 * header->edges, flags = header->flags;
  SavedLayout layout = {.items = {[SECTION_IDS] = flags & SAVED_SPARSE_IDS ? nodes : 0,
                                  [SECTION_NAME_ENDS] = flags & SAVED_NAMES ? nodes : 0,
                                  [SECTION_NAMES] = header->name_bytes,
                                  [SECTION_CAPTION_ENDS] = flags & SAVED_CAPTIONS ? nodes : 0,
                                  [SECTION_CAPTIONS] = header->caption_bytes,
                                  [SECTION_CAPTION_KEYS] = header->captioned,
                                  [SECTION_WIDE_COUNTS] = header->wide_entries,
                                  [SECTION_INDICES] = nodes,
                                  [SECTION_USERS] = nodes,
                                  [SECTION_STARTS] = nodes + 1,
                                  [SECTION_NEIGHBOURS] = entries,
                                  [SECTION_COUNTS] = entries,
                                  [SECTION_WEIGHTS] = flags & SAVED_WEIGHTED ? entries : 0}};
  for (int section = 0; section < SECTION_COUNT; section++) {
    layout.start[section] = layout.body_bytes;
    layout.body_bytes += (layout.items[section] * section_item_bytes[section] + 7) / 8 * 8;
  }
  layout.stretches = (layout.body_bytes + STRETCH_BYTES - 1) / STRETCH_BYTES;
  layout.body = sizeof *header + layout.stretches * sizeof(uint64_t);
  return layout;
}

/* One to one in the word, so a change in any single word changes the checksum. */
static inline uint64_t Absorb(uint64_t lane, const char *bytes)
{
  uint64_t word;
  memcpy(&word, bytes, sizeof word);
  lane = (lane ^ word) * 0xD6E8FEB86659FD93U;
  return lane << 31 | lane >> 33;
}

/* Four lanes take the words in turn, so that their multiplications overlap. */
uint64_t SavedChecksum(uint64_t seed, const void *bytes, size_t size)
{
  const char *at = bytes;
  uint64_t lanes[4] = {1, 2, 3, 4};
  for (; size >= sizeof lanes; size -= sizeof lanes, at += sizeof lanes) {
    lanes[0] = Absorb(lanes[0], at);
    lanes[1] = Absorb(lanes[1], at + 8);
    lanes[2] = Absorb(lanes[2], at + 16);
    lanes[3] = Absorb(lanes[3], at + 24);
  }
  for (size_t lane = 0; lane < size / 8; lane++) lanes[lane] = Absorb(lanes[lane], at + 8 * lane);
  for (int lane = 0; lane < 4; lane++) seed = HashPair(seed, lanes[lane]);
  return seed;
}
