#include "graph/triangles/search.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

/* Goes along a lower row up to the pivot, and returns the pivot's place. Writes the mask, and lists
   the places from `*list` on, which it advances. The entries past the pivot are other nodes or
   padding, which are safe to look up. */
typedef int32_t (*RowScan)(const int32_t *row, int32_t pivot, const void *table, uint8_t *mask,
                           uint16_t **list);

ALWAYS_INLINE int32_t ScanOneByOne(const int32_t *row, int32_t pivot, const void *table,
                                   uint8_t *mask, uint16_t **list)
{
  const uint16_t *noted = table;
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

typedef __m128i (*PlaceFinder)(const int32_t *at, const void *table);

/* Gather instructions are slower than these loads, so AVX-512 has nothing to add. */
TARGET_AVX2 ALWAYS_INLINE __m128i LookUpPlaces(const int32_t *at, const void *noted)
{
  const int16_t *of = noted;
  return _mm_setr_epi16(of[at[0]], of[at[1]], of[at[2]], of[at[3]], of[at[4]], of[at[5]], of[at[6]],
                        of[at[7]]);
}

TARGET_AVX2 ALWAYS_INLINE __m128i ComparePlaces(const int32_t *at, const void *table)
{
  const int32_t *sought = table;
  const __m256i ports = _mm256_loadu_si256((const __m256i *)at);
  __m256i found = _mm256_setzero_si256(), places = found;
  /* From a match on, each step adds 1, and the steps go from the last place to the first. */
  for (int place = SHORT_ROW - 1; place >= 0; place--) {
    found = _mm256_or_si256(found, _mm256_cmpeq_epi32(ports, _mm256_set1_epi32(sought[place])));
    places = _mm256_sub_epi32(places, found);
  }
  return _mm_packs_epi32(_mm256_castsi256_si128(places), _mm256_extracti128_si256(places, 1));
}

TARGET_AVX2 ALWAYS_INLINE Eight TakeEight(const int32_t *at, int32_t pivot, __m128i places)
{
  const __m128i misses = _mm_cmpeq_epi16(places, _mm_setzero_si128());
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
TARGET_AVX2 ALWAYS_INLINE int32_t ScanEights(const int32_t *row, int32_t pivot, PlaceFinder find,
                                             const void *table, uint8_t *mask, uint16_t **list)
{
  const int32_t *at = row;
  Eight last = TakeEight(at, pivot, find(at, table));
  while (!last.at_pivot) {
    at += 8;
    const Eight next = TakeEight(at, pivot, find(at, table));
    KeepHits(last, mask++, list);
    last = next;
  }
  const int before_pivot = __builtin_ctz(last.at_pivot);
  last.hits &= (1U << before_pivot) - 1;
  KeepHits(last, mask, list);
  return (int32_t)(at - row) + before_pivot;
}

TARGET_AVX2 ALWAYS_INLINE int32_t ScanByTable(const int32_t *row, int32_t pivot, const void *noted,
                                              uint8_t *mask, uint16_t **list)
{
  return ScanEights(row, pivot, LookUpPlaces, noted, mask, list);
}

TARGET_AVX2 ALWAYS_INLINE int32_t ScanByComparing(const int32_t *row, int32_t pivot,
                                                  const void *sought, uint8_t *mask,
                                                  uint16_t **list)
{
  return ScanEights(row, pivot, ComparePlaces, sought, mask, list);
}
#endif

/* A hub's lower neighbours lie anywhere, so their rows are asked for well ahead. They come by
   falling degree, so the last prefix is a good guess at how much of a row will be needed. */
ALWAYS_INLINE void ScanRows(Search *search, RowScan scan_row, const void *table, int near)
{
  enum { LINE = 16 };
  const Lists rows = search->lower_rows->lists;
  const int32_t *next = search->next, *end = search->end, pivot = search->port;
  uint16_t *const places = search->places, *list = places;
  uint8_t *mask = search->masks;
  int32_t count = 0, prefix = search->last_prefix;
  for (; next < end && count < BATCH_FANS && list < places + BATCH_PLACES; next++) {
    const uint16_t *before = list;
    __builtin_prefetch(&rows.start[next[near + 8 + near / 3]]);
    const int32_t *ahead = rows.nodes + rows.start[next[near]];
    for (int32_t at = 0; at < prefix + LINE; at += 2 * LINE) {
      __builtin_prefetch(ahead + at);
      __builtin_prefetch(ahead + at + LINE);
    }
    prefix = scan_row(rows.nodes + rows.start[*next], pivot, table, mask, &list);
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
  ScanRows(search, ScanOneByOne, search->noted, 4);
}

#ifdef __x86_64__
TARGET_AVX2 static void ScanAvx2(Search *search)
{
  if (search->compares)
    ScanRows(search, ScanByComparing, search->sought, 12);
  else
    ScanRows(search, ScanByTable, search->noted, 4);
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
  search->may_compare = search->scan != ScanPortable && !graph->has_locality;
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

/* The port of a lower row that closes a triangle with this one of the pivot's. In a directed graph
   there may be none, and then it is one that no row has. */
ALWAYS_INLINE int32_t SoughtPort(bool is_directed, int32_t count, int32_t pivot, int32_t port)
{
  if (!is_directed) return port;
  const int32_t first = PortIsHead(pivot, count) ? count : 0;
  return (uint32_t)(port - first) < (uint32_t)count ? port + count - 2 * first : 2 * count;
}

/* With `step` 1 it notes the places, and with 0 it wipes them. */
ALWAYS_INLINE void NotePlaces(Search *search, int32_t step)
{
  const Graph *graph = search->lower_rows->graph;
  const int32_t *row = RowPorts(&search->fans.pivot), length = search->fans.pivot.length,
                count = GraphLocalCount(graph), pivot = search->port;
  const bool is_directed = graph->model.is_directed;
  uint16_t *restrict noted = search->noted;
  if (!search->compares)
    for (int32_t place = 0; place < length; place++)
      noted[SoughtPort(is_directed, count, pivot, row[place])] = (uint16_t)(step * (place + 1));
  else if (step)
    for (int32_t place = 0; place < SHORT_ROW; place++)
      search->sought[place] =
          SoughtPort(is_directed, count, pivot, row[place]) | -(place >= length);
}

void SearchBegin(Search *search, const RowSpan *pivot, int32_t port, const int32_t *next,
                 const int32_t *end)
{
  search->fans.pivot = *pivot;
  search->port = port;
  search->next = next;
  search->end = end;
  search->compares = search->may_compare && pivot->length <= SHORT_ROW;
  NotePlaces(search, 1);
}

bool SearchNext(Search *search)
{
  search->fans.count = 0;
  if (search->next < search->end) search->scan(search);
  if (!search->fans.count) NotePlaces(search, 0);
  return search->fans.count > 0;
}
