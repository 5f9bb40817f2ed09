#include "graph/triangles/search.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

/* Goes along a lower row up to the pivot, and returns the pivot's place. Writes the mask, and lists
   the places from `*list` on, which it advances. The entries past the pivot are other nodes or
   padding, which are safe to look up. */
typedef int32_t (*RowScan)(const int32_t *row, int32_t pivot, const uint16_t *noted, uint8_t *mask,
                           uint16_t **list);

ALWAYS_INLINE int32_t ScanOneByOne(const int32_t *row, int32_t pivot, const uint16_t *noted,
                                   uint8_t *mask, uint16_t **list)
{
  uint16_t *next = *list;
  for (int32_t start = 0;; start += 8, mask++) {
    unsigned hits = 0;
    for (int bit = 0; bit < 8; bit++) {
      if (row[start + bit] == pivot) {
        *mask = (uint8_t)hits;
        *list = next;
        return start + bit;
      }
      const uint16_t place = *next = noted[row[start + bit]];
      next += place != 0;
      hits |= (unsigned)(place != 0) << bit;
    }
    *mask = (uint8_t)hits;
  }
}

#ifdef __x86_64__
/* Of eight entries of a row. */
typedef struct {
  __m128i places;
  unsigned hits, at_pivot; /* a bit for each */
} Eight;

/* Gather instructions are slower than these loads, so AVX-512 has nothing to add. */
TARGET_AVX2 ALWAYS_INLINE Eight LookUpEight(const int32_t *at, int32_t pivot, const uint16_t *noted)
{
  const int16_t *of = (const int16_t *)noted;
  const __m128i places = _mm_setr_epi16(of[at[0]], of[at[1]], of[at[2]], of[at[3]], of[at[4]],
                                        of[at[5]], of[at[6]], of[at[7]]),
                misses = _mm_cmpeq_epi16(places, _mm_setzero_si128());
  const __m256i is_pivot =
      _mm256_cmpeq_epi32(_mm256_loadu_si256((const __m256i *)at), _mm256_set1_epi32(pivot));
  return (Eight){places, ~(unsigned)_mm_movemask_epi8(_mm_packs_epi16(misses, misses)) & 255,
                 (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(is_pivot))};
}

TARGET_AVX2 ALWAYS_INLINE void KeepHits(Eight eight, uint8_t *mask, uint16_t **list)
{
  const __m128i shuffle = _mm_load_si128((const __m128i *)bit_tables.shuffles[eight.hits]);
  _mm_storeu_si128((__m128i *)*list, _mm_shuffle_epi8(eight.places, shuffle));
  *list += __builtin_popcount(eight.hits);
  *mask = (uint8_t)eight.hits;
}

/* The next eight are looked up first, so that their loads need not wait for a store's address. */
TARGET_AVX2 ALWAYS_INLINE int32_t ScanEights(const int32_t *row, int32_t pivot,
                                             const uint16_t *noted, uint8_t *mask, uint16_t **list)
{
  const int32_t *at = row;
  Eight last = LookUpEight(at, pivot, noted);
  while (!last.at_pivot) {
    const Eight next = LookUpEight(at += 8, pivot, noted);
    KeepHits(last, mask++, list);
    last = next;
  }
  const int before_pivot = __builtin_ctz(last.at_pivot);
  last.hits &= (1U << before_pivot) - 1;
  KeepHits(last, mask, list);
  return (int32_t)(at - row) + before_pivot;
}
#endif

/* A hub's lower neighbours lie anywhere, so their rows are asked for well ahead. They come by
   falling degree, so the last prefix is a good guess at how much of a row will be needed. */
ALWAYS_INLINE void ScanRows(Search *search, RowScan scan_row)
{
  enum { FAR = 12, NEAR = 4, LINE = 16 };
  const Lists rows = search->lower_rows->lists;
  const uint16_t *noted = search->noted;
  const int32_t *next = search->next, *end = search->end, pivot = search->port;
  uint16_t *const places = search->places, *list = places;
  uint8_t *mask = search->masks;
  int32_t count = 0, prefix = search->last_prefix;
  for (; next < end && count < BATCH_FANS && list < places + BATCH_PLACES; next++) {
    const uint16_t *before = list;
    __builtin_prefetch(&rows.start[next[FAR]]);
    const int32_t *ahead = rows.nodes + rows.start[next[NEAR]];
    for (int32_t at = 0; at < prefix + LINE; at += 2 * LINE) {
      __builtin_prefetch(ahead + at);
      __builtin_prefetch(ahead + at + LINE);
    }
    prefix = scan_row(rows.nodes + rows.start[*next], pivot, noted, mask, &list);
    search->fans.lowers[count] = *next;
    search->fans.ends[count] = (int32_t)(list - places);
    search->prefixes[count] = prefix;
    mask += list > before ? MaskBytes(prefix) : 0;
    count += list > before;
  }
  search->fans.count = count;
  search->next = next;
  search->last_prefix = prefix;
}

static void ScanPortable(Search *search)
{
  ScanRows(search, ScanOneByOne);
}

#ifdef __x86_64__
TARGET_AVX2 static void ScanAvx2(Search *search)
{
  ScanRows(search, ScanEights);
}
#else
#define ScanAvx2 ScanPortable
#endif

PetscErrorCode SearchCreate(const Rows *lower_rows, Search *search)
{
  const Graph *graph = lower_rows->graph;
  *search = (Search){.lower_rows = lower_rows,
                     .scan = graph->context->isa == ISA_PORTABLE ? ScanPortable : ScanAvx2,
                     .fans.search = search};
  PetscCall(NewArray(BATCH_PLACES + graph->longest_row + FAN_PADDING, &search->places));
  search->fans.places = search->places;
  return PETSC_SUCCESS;
}

PetscErrorCode SearchPrepare(Search *search)
{
  const Graph *graph = search->lower_rows->graph;
  if (search->noted) return PETSC_SUCCESS;
  PetscCall(NewZeroedArray(GraphPortCount(graph) + 2, &search->noted));
  return NewArray((int64_t)BATCH_FANS * MaskBytes(graph->longest_row) + FAN_PADDING,
                  &search->masks);
}

PetscErrorCode SearchDestroy(Search *search)
{
  PetscCall(PetscFree(search->noted));
  PetscCall(PetscFree(search->places));
  PetscCall(PetscFree(search->masks));
  return PETSC_SUCCESS;
}

/* With `step` 1 it notes the places, and with 0 it wipes them. */
ALWAYS_INLINE void NotePlaces(Search *search, int32_t step)
{
  const Graph *graph = search->lower_rows->graph;
  const int32_t *row = RowPorts(&search->fans.pivot), length = search->fans.pivot.length,
                count = GraphLocalCount(graph);
  uint16_t *restrict noted = search->noted;
  if (!graph->model.is_directed) {
    for (int32_t place = 0; place < length; place++)
      noted[row[place]] = (uint16_t)(step * (place + 1));
    return;
  }
  const int32_t first = PortIsHead(search->port, count) ? count : 0;
  for (int32_t place = 0; place < length; place++) {
    const uint32_t node = (uint32_t)(row[place] - first);
    noted[node < (uint32_t)count ? (int32_t)node + count - first : 2 * count] =
        (uint16_t)(step * (place + 1));
  }
}

void SearchBegin(Search *search, const NodeRow *pivot, int32_t port, const int32_t *next,
                 const int32_t *end)
{
  search->fans.pivot = *pivot;
  search->port = port;
  search->next = next;
  search->end = end;
  NotePlaces(search, 1);
}

bool SearchNext(Search *search)
{
  search->fans.count = 0;
  if (search->next < search->end) search->scan(search);
  if (!search->fans.count) NotePlaces(search, 0);
  return search->fans.count > 0;
}
