/* Sums under masks, which both the count and the product take. AVX-512 has registers for such
   masks; other processors multiply by their bits. Every array of reals here has
   PaddedPlaces entries, and w finite ones. */
#ifndef MLPR_GRAPH_TRIANGLES_MASK_SUMS_H
#define MLPR_GRAPH_TRIANGLES_MASK_SUMS_H

#include "graph/triangles/masks.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

/* Each triangle joins two places of the row. Each gets the w of the other: the top gains it in
   `at_tops`, and the pivot in `at_pivots`. */
typedef void (*RowSummer)(const RowMasks *masks, const double *w, double *at_tops,
                          double *at_pivots);
/* The sum of w under a mask of so many bytes. */
typedef double (*MaskSummer)(const uint8_t *mask, int32_t bytes, const double *w);

static inline double TotalOfEight(const double *terms)
{
  return ((terms[0] + terms[4]) + (terms[2] + terms[6])) +
         ((terms[1] + terms[5]) + (terms[3] + terms[7]));
}

ALWAYS_INLINE double SumMaskByTable(const uint8_t *mask, int32_t bytes, const double *w)
{
  double sums[8] = {0};
  for (int32_t byte = 0; byte < bytes; byte++, w += 8) {
    const double *bits = bit_tables.reals[mask[byte]];
    FOR_LANES(bit, 8) sums[bit] += bits[bit] * w[bit];
  }
  return TotalOfEight(sums);
}

/* Two masks at a time share their loads and stores. */
ALWAYS_INLINE void SumRowByTable(const RowMasks *masks, const double *restrict w,
                                 double *restrict at_tops, double *restrict at_pivots)
{
  for (int32_t last = masks->count - 1; last >= 0; last -= 2) {
    /* A mask that is left over goes with an empty one. */
    const int32_t other = PetscMax(last - 1, 0);
    const int32_t places[2] = {last ? masks->prefixes[other] : 0, masks->prefixes[last]},
                  shorter = MaskBytes(places[0]), longer = MaskBytes(places[1]);
    const uint8_t *bits[2] = {masks->bits[other], masks->bits[last]};
    const double w_first = w[places[0]], w_second = w[places[1]];
    double to_first[8] = {0}, to_second[8] = {0};
    for (int32_t byte = 0; byte < longer; byte++) {
      const int32_t within = -(byte < shorter);
      const double *first = bit_tables.reals[bits[0][byte & within] & within],
                   *second = bit_tables.reals[bits[1][byte]], *terms = w + 8 * (size_t)byte;
      double *sums = at_tops + 8 * (size_t)byte;
      FOR_LANES(bit, 8)
      {
        to_first[bit] += first[bit] * terms[bit];
        to_second[bit] += second[bit] * terms[bit];
        sums[bit] = sums[bit] + first[bit] * w_first + second[bit] * w_second;
      }
    }
    at_pivots[places[0]] += TotalOfEight(to_first);
    at_pivots[places[1]] += TotalOfEight(to_second);
  }
}

#ifdef __x86_64__
TARGET_AVX512 ALWAYS_INLINE __m512d AddUnder(__m512d sums, __mmask8 mask, __m512d terms)
{
  return _mm512_mask_add_pd(sums, mask, sums, terms);
}

TARGET_AVX512 ALWAYS_INLINE __mmask8 LoadMask(const uint8_t *byte)
{
  return _load_mask8((__mmask8 *)byte);
}

TARGET_AVX512 ALWAYS_INLINE double SumMaskAvx512(const uint8_t *mask, int32_t bytes,
                                                 const double *w)
{
  __m512d even = _mm512_maskz_loadu_pd(LoadMask(mask), w), odd = _mm512_setzero_pd();
  int32_t byte = 1;
  for (; byte + 1 < bytes; byte += 2) {
    odd = AddUnder(odd, LoadMask(mask + byte), _mm512_loadu_pd(w + 8 * (size_t)byte));
    even = AddUnder(even, LoadMask(mask + byte + 1), _mm512_loadu_pd(w + 8 * (size_t)byte + 8));
  }
  if (byte < bytes)
    odd = AddUnder(odd, LoadMask(mask + byte), _mm512_loadu_pd(w + 8 * (size_t)byte));
  return _mm512_reduce_add_pd(_mm512_add_pd(even, odd));
}

/* Goes through the masks from `first_mask` on, for 8 `parts` places from `place` on. Their w and
   their sums stay in registers. */
TARGET_AVX512 ALWAYS_INLINE void SumPlacesAvx512(const RowMasks *masks, int32_t first_mask,
                                                 int32_t place, int parts, const double *restrict w,
                                                 double *restrict at_tops,
                                                 double *restrict at_pivots)
{
  const int32_t *prefixes = masks->prefixes, count = masks->count;
  const uint8_t *const *all_bits = masks->bits;
  __m512d terms[8], sums[8];
  for (int part = 0; part < parts; part++) {
    terms[part] = _mm512_loadu_pd(w + place + 8 * (size_t)part);
    sums[part] = _mm512_loadu_pd(at_tops + place + 8 * (size_t)part);
  }
  for (int32_t i = first_mask; i < count; i++) {
    const __m512d of_pivot = _mm512_set1_pd(w[prefixes[i]]);
    uint64_t bits = 0;
    memcpy(&bits, all_bits[i] + place / 8, (size_t)parts);
    bits = _bzhi_u64(bits, (unsigned)PetscMin(prefixes[i] - place, 64));
    __m512d total = _mm512_maskz_mov_pd((__mmask8)bits, terms[0]);
    sums[0] = AddUnder(sums[0], (__mmask8)bits, of_pivot);
    for (int part = 1; part < parts; part++) {
      total = AddUnder(total, (__mmask8)(bits >> 8 * part), terms[part]);
      sums[part] = AddUnder(sums[part], (__mmask8)(bits >> 8 * part), of_pivot);
    }
    at_pivots[prefixes[i]] += _mm512_reduce_add_pd(total);
  }
  for (int part = 0; part < parts; part++)
    _mm512_storeu_pd(at_tops + place + 8 * (size_t)part, sums[part]);
}

TARGET_AVX512 ALWAYS_INLINE void SumRowAvx512(const RowMasks *masks, const double *restrict w,
                                              double *restrict at_tops, double *restrict at_pivots)
{
  const int32_t tops = masks->lower.length - 1;
  for (int32_t place = 0, first_mask = 0; place < tops; place += 64) {
    while (masks->prefixes[first_mask] <= place) first_mask++;
    if (tops - place <= 16)
      SumPlacesAvx512(masks, first_mask, place, 2, w, at_tops, at_pivots);
    else if (tops - place <= 32)
      SumPlacesAvx512(masks, first_mask, place, 4, w, at_tops, at_pivots);
    else
      SumPlacesAvx512(masks, first_mask, place, 8, w, at_tops, at_pivots);
  }
}
#else
#define SumMaskAvx512 SumMaskByTable
#define SumRowAvx512 SumRowByTable
#endif

/* The room that the arrays need for rows of this length. */
static inline size_t PaddedPlaces(int32_t length)
{
  return ((size_t)length / 64 + 2) * 64;
}

#endif
