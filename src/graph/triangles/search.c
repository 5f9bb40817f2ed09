#include "graph/triangles/search.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

/* Where a scan writes, and what it has to say. */
typedef struct {
  uint16_t *list;      /* it lists the places from here on, and advances this */
  uint8_t *mask;       /* room for the mask */
  uint32_t first_bits; /* of the mask, if that fits a slot; 0 if it is empty */
} Found;

/* Goes along a lower row up to the pivot, and returns the pivot's place. The entries past the pivot
   are other nodes or padding, which are safe to look up. */
typedef int32_t (*RowScan)(const int32_t *row, int32_t pivot, const void *table, Found *found);

/* Notes the hits of the places from `start` on. */
ALWAYS_INLINE void NoteHits(unsigned hits, int32_t start, size_t bytes, Found *found)
{
  memcpy(found->mask + (uint32_t)start / 8, &(uint32_t){htole32(hits)}, bytes);
  found->first_bits |= hits << (uint32_t)start % SLOT_BITS;
}

ALWAYS_INLINE int32_t ScanOneByOne(const int32_t *row, int32_t pivot, const void *table,
                                   Found *found)
{
  const uint16_t *noted = table;
  for (int32_t start = 0;; start += 8) {
    unsigned hits = 0;
    for (int bit = 0; bit < 8; bit++) {
      if (row[start + bit] == pivot) {
        NoteHits(hits, start, 1, found);
        return start + bit;
      }
      const uint16_t place = *found->list = noted[row[start + bit]];
      found->list += place != 0;
      hits |= (unsigned)(place != 0) << bit;
    }
    NoteHits(hits, start, 1, found);
  }
}

#ifdef __x86_64__
typedef __m128i (*EightFinder)(const int32_t *at, const void *table);

/* Gather instructions are slower than these loads. */
TARGET_AVX2 ALWAYS_INLINE __m128i LookUpEight(const int32_t *at, const void *noted)
{
  const int16_t *of = noted;
  return _mm_setr_epi16(of[at[0]], of[at[1]], of[at[2]], of[at[3]], of[at[4]], of[at[5]], of[at[6]],
                        of[at[7]]);
}

TARGET_AVX2 ALWAYS_INLINE __m128i CompareEight(const int32_t *at, const void *table)
{
  const int32_t *sought = table;
  const __m256i ports = _mm256_loadu_si256((const __m256i *)at);
  __m256i found = _mm256_setzero_si256(), places = found;
  /* From a match on, each step adds 1, and the steps go from the last place to the first. */
  for (int place = SHORT_ROW / 2 - 1; place >= 0; place--) {
    found = _mm256_or_si256(found, _mm256_cmpeq_epi32(ports, _mm256_set1_epi32(sought[place])));
    places = _mm256_sub_epi32(places, found);
  }
  return _mm_packs_epi32(_mm256_castsi256_si128(places), _mm256_extracti128_si256(places, 1));
}

TARGET_AVX2 ALWAYS_INLINE unsigned FindPivotInEight(const int32_t *at, int32_t pivot)
{
  const __m256i ports = _mm256_loadu_si256((const __m256i *)at);
  return (unsigned)_mm256_movemask_ps(
      _mm256_castsi256_ps(_mm256_cmpeq_epi32(ports, _mm256_set1_epi32(pivot))));
}

TARGET_AVX2 ALWAYS_INLINE void KeepEight(__m128i places, unsigned before_pivot, int32_t start,
                                         Found *found)
{
  const __m128i misses = _mm_cmpeq_epi16(places, _mm_setzero_si128());
  const unsigned hits =
      ~(unsigned)_mm_movemask_epi8(_mm_packs_epi16(misses, misses)) & before_pivot;
  const __m128i shuffle = _mm_load_si128((const __m128i *)bit_tables.shuffles[hits]);
  _mm_storeu_si128((__m128i *)found->list, _mm_shuffle_epi8(places, shuffle));
  found->list += __builtin_popcount(hits);
  NoteHits(hits, start, 1, found);
}

/* The next eight are looked up first, so that their loads need not wait for a store's address. */
TARGET_AVX2 ALWAYS_INLINE int32_t ScanEights(const int32_t *row, int32_t pivot, EightFinder find,
                                             const void *table, Found *found)
{
  int32_t start = 0;
  __m128i places = find(row, table);
  unsigned at_pivot = FindPivotInEight(row, pivot);
  for (; !at_pivot; start += 8) {
    const __m128i next = find(row + start + 8, table);
    at_pivot = FindPivotInEight(row + start + 8, pivot);
    KeepEight(places, 0xFF, start, found);
    places = next;
  }
  KeepEight(places, (at_pivot - 1) & ~at_pivot, start, found);
  return start + __builtin_ctz(at_pivot);
}

TARGET_AVX2 ALWAYS_INLINE int32_t ScanByTableAvx2(const int32_t *row, int32_t pivot,
                                                  const void *noted, Found *found)
{
  return ScanEights(row, pivot, LookUpEight, noted, found);
}

TARGET_AVX2 ALWAYS_INLINE int32_t ScanByComparingAvx2(const int32_t *row, int32_t pivot,
                                                      const void *sought, Found *found)
{
  return ScanEights(row, pivot, CompareEight, sought, found);
}

typedef __m512i (*SixteenFinder)(const int32_t *at, const void *table);

TARGET_AVX512 ALWAYS_INLINE __m512i LookUpSixteen(const int32_t *at, const void *noted)
{
  return _mm512_cvtepu16_epi32(
      _mm256_set_m128i(LookUpEight(at + 8, noted), LookUpEight(at, noted)));
}

TARGET_AVX512 ALWAYS_INLINE __m512i CompareSixteen(const int32_t *at, const void *table)
{
  const __m512i ports = _mm512_loadu_si512(at);
  const int32_t *sought = table;
  __m512i places[2] = {_mm512_setzero_si512(), _mm512_setzero_si512()};
  for (int place = 0; place < SHORT_ROW; place++) {
    if (place == SHORT_ROW / 2 && sought[place] < 0) break;
    places[place % 2] = _mm512_mask_mov_epi32(
        places[place % 2], _mm512_cmpeq_epi32_mask(ports, _mm512_set1_epi32(sought[place])),
        _mm512_set1_epi32(place + 1));
  }
  return _mm512_or_si512(places[0], places[1]);
}

TARGET_AVX512 ALWAYS_INLINE unsigned FindPivotInSixteen(const int32_t *at, int32_t pivot)
{
  return _mm512_cmpeq_epi32_mask(_mm512_loadu_si512(at), _mm512_set1_epi32(pivot));
}

TARGET_AVX512 ALWAYS_INLINE void KeepSixteen(__m512i places, unsigned before_pivot, int32_t start,
                                             Found *found)
{
  const __mmask16 hits = _mm512_test_epi32_mask(places, places);
  /* Hits past the pivot are listed too, but the list ends before them. */
  _mm256_storeu_si256((__m256i *)found->list,
                      _mm512_cvtepi32_epi16(_mm512_mask_compress_epi32(places, hits, places)));
  found->list += __builtin_popcount(hits & before_pivot);
  NoteHits(hits & before_pivot, start, 2, found);
}

/* As ScanEights. */
TARGET_AVX512 ALWAYS_INLINE int32_t ScanSixteens(const int32_t *row, int32_t pivot,
                                                 SixteenFinder find, const void *table,
                                                 Found *found)
{
  int32_t start = 0;
  __m512i places = find(row, table);
  unsigned at_pivot = FindPivotInSixteen(row, pivot);
  for (; !at_pivot; start += 16) {
    const __m512i next = find(row + start + 16, table);
    at_pivot = FindPivotInSixteen(row + start + 16, pivot);
    KeepSixteen(places, 0xFFFF, start, found);
    places = next;
  }
  KeepSixteen(places, (at_pivot - 1) & ~at_pivot, start, found);
  return start + __builtin_ctz(at_pivot);
}

TARGET_AVX512 ALWAYS_INLINE int32_t ScanByTableAvx512(const int32_t *row, int32_t pivot,
                                                      const void *noted, Found *found)
{
  return ScanSixteens(row, pivot, LookUpSixteen, noted, found);
}

TARGET_AVX512 ALWAYS_INLINE int32_t ScanByComparingAvx512(const int32_t *row, int32_t pivot,
                                                          const void *sought, Found *found)
{
  return ScanSixteens(row, pivot, CompareSixteen, sought, found);
}
#endif

/* A pivot's lower neighbours may lie anywhere, so their rows are asked for well ahead. They come by
   falling degree, so the last prefix is a good guess at how much of a row will be needed. */
ALWAYS_INLINE void ScanRows(Search *search, RowScan scan_row, const void *table)
{
  enum { LINE = 16, NEAR = 16, FAR = 40 };
  MaskTable *masks = search->table;
  const Lists rows = masks->rows->lists;
  const int32_t *next = search->next, *end = search->end, pivot = search->port;
  const int64_t first_edge = masks->first_edge;
  uint32_t *const slots = masks->slots;
  uint8_t *const pile = (uint8_t *)masks->pile.data;
  Found found = {search->places, pile + masks->pile.size, 0};
  const uint16_t *const places = found.list;
  int32_t count = 0, prefix = search->last_prefix;
  for (; next < end && count < BATCH_FANS && found.list < places + BATCH_PLACES; next++) {
    const uint16_t *before = found.list;
    const int64_t start = rows.start[*next], ahead = rows.start[next[NEAR]];
    __builtin_prefetch(&rows.start[next[FAR]]);
    __builtin_prefetch(&slots[PetscMax(ahead - first_edge, 0) + prefix], 1);
    for (int32_t at = 0; at < prefix + LINE; at += 2 * LINE) {
      __builtin_prefetch(rows.nodes + ahead + at);
      __builtin_prefetch(rows.nodes + ahead + at + LINE);
    }
    found.first_bits = 0;
    prefix = scan_row(rows.nodes + start, pivot, table, &found);
    FileMask(&slots[start + prefix - first_edge], prefix, pile, found.first_bits, &found.mask);
    search->fans.lowers[count] = *next;
    search->fans.ends[count] = (int32_t)(found.list - places);
    search->prefixes[count] = prefix;
    count += found.list > before;
  }
  masks->pile.size = (size_t)(found.mask - pile);
  search->fans.count = count;
  search->next = next;
  search->last_prefix = prefix;
}

static bool Compares(const Search *search)
{
  return search->fans.pivot.length <= search->longest_compared;
}

static void ScanPortable(Search *search)
{
  ScanRows(search, ScanOneByOne, search->noted);
}

#ifdef __x86_64__
TARGET_AVX2 static void ScanAvx2(Search *search)
{
  if (Compares(search))
    ScanRows(search, ScanByComparingAvx2, search->sought);
  else
    ScanRows(search, ScanByTableAvx2, search->noted);
}

TARGET_AVX512 static void ScanAvx512(Search *search)
{
  if (Compares(search))
    ScanRows(search, ScanByComparingAvx512, search->sought);
  else
    ScanRows(search, ScanByTableAvx512, search->noted);
}
#else
#define ScanAvx2 ScanPortable
#define ScanAvx512 ScanPortable
#endif

PetscErrorCode SearchCreate(MaskTable *table, Search *search)
{
  static const struct {
    void (*scan)(Search *search);
    int32_t longest_compared;
  } kernels[ISA_COUNT] = {[ISA_PORTABLE] = {ScanPortable, 0},
                          [ISA_AVX2] = {ScanAvx2, SHORT_ROW / 2},
                          [ISA_AVX512] = {ScanAvx512, SHORT_ROW}};
  const Graph *graph = table->rows->graph;
  *search = (Search){.table = table,
                     .scan = kernels[graph->context->isa].scan,
                     .longest_compared = kernels[graph->context->isa].longest_compared,
                     .fans.search = search};
  PetscCall(NewZeroedArray(GraphPortCount(graph) + 2, &search->noted));
  PetscCall(NewZeroedArray(BATCH_PLACES + graph->longest_row + FAN_PADDING, &search->places));
  search->fans.places = search->places;
  return PETSC_SUCCESS;
}

PetscErrorCode SearchDestroy(Search *search)
{
  PetscCall(PetscFree(search->noted));
  PetscCall(PetscFree(search->places));
  search->table = NULL;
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
  const Graph *graph = search->table->rows->graph;
  const int32_t *row = RowPorts(&search->fans.pivot), length = search->fans.pivot.length,
                count = GraphLocalCount(graph), pivot = search->port;
  const bool is_directed = graph->model.is_directed;
  uint16_t *restrict noted = search->noted;
  for (int32_t place = 0; place < length; place++)
    noted[SoughtPort(is_directed, count, pivot, row[place])] = (uint16_t)(step * (place + 1));
}

static void ListSought(Search *search)
{
  const Graph *graph = search->table->rows->graph;
  const int32_t *row = RowPorts(&search->fans.pivot), length = search->fans.pivot.length,
                count = GraphLocalCount(graph), pivot = search->port;
  int32_t *restrict sought = search->sought;
  if (graph->model.is_directed) {
    for (int32_t place = 0; place < SHORT_ROW; place++)
      sought[place] = SoughtPort(true, count, pivot, row[place]) | -(place >= length);
  } else {
#pragma omp simd
    for (int32_t place = 0; place < SHORT_ROW; place++)
      sought[place] = row[place] | -(place >= length);
  }
}

void SearchBegin(Search *search, const RowSpan *pivot, int32_t port, const int32_t *next,
                 const int32_t *end)
{
  MaskTable *table = search->table;
  table->first_row = PetscMin(table->first_row, *next);
  table->end_row = PetscMax(table->end_row, end[-1] + 1);
  search->fans.pivot = *pivot;
  search->port = port;
  search->next = next;
  search->end = end;
  if (Compares(search))
    ListSought(search);
  else
    NotePlaces(search, 1);
}

PetscErrorCode SearchNext(Search *search)
{
  Buffer *pile = &search->table->pile;
  const size_t room =
      BATCH_FANS * (size_t)MaskBytes(search->table->rows->graph->longest_row) + MASK_PADDING;
  if (room >= pile->capacity - pile->size) PetscCall(BufferReserve(pile, room));
  search->scan(search);
  if (search->next == search->end && !Compares(search)) NotePlaces(search, 0);
  return PETSC_SUCCESS;
}
