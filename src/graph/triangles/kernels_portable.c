/* Plain C, for any processor, and the reference for the others. */
#include "graph/triangles/kernel_loops.h"

static bool SupportsPortable(void)
{
  return true;
}

ALWAYS_INLINE int32_t ScanOneByOne(const Scan *scan, const int32_t *row, int32_t *found)
{
  int32_t place = 0, count = *found;
  unsigned bits = 0;
  for (; row[place] != scan->pivot; place++) {
    const int32_t in_pivot = scan->places[row[place]];
    const bool closes_triangle = in_pivot != 0;
    if (scan->writes_mask) {
      bits |= (unsigned)closes_triangle << place % 8;
      scan->mask[place / 8] = (uint8_t)bits;
      bits = place % 8 == 7 ? 0 : bits;
    } else {
      scan->in_lower[count] = place;
    }
    scan->in_pivot[count] = in_pivot;
    count += closes_triangle;
  }
  if (scan->writes_mask) scan->mask[place / 8] = (uint8_t)bits;
  *found = count;
  return place;
}

static void FindPortable(Search *search)
{
  FindFans(search, ScanOneByOne);
}

static void SumRowMasksPortable(const uint8_t *masks, int32_t length, const double *restrict w,
                                double *restrict sums)
{
  for (int32_t place = 0; place < length; place++) {
    double earlier[8] = {0};
    if (place % 8 == 0) memset(sums + place, 0, sizeof earlier);
    for (int32_t start = 0; start <= place; start += 8, masks++) {
      for (int bit = 0; bit < 8; bit++) {
        earlier[bit] += bits_as_reals[*masks][bit] * w[start + bit];
        sums[start + bit] += bits_as_reals[*masks][bit] * w[place];
      }
    }
    for (int bit = 0; bit < 4; bit++) earlier[bit] += earlier[bit + 4];
    sums[place] = (earlier[0] + earlier[2]) + (earlier[1] + earlier[3]);
  }
}

static void SumPanelPortable(const uint8_t *masks, size_t stride, int32_t length, const double *w,
                             double sums[PANEL])
{
  for (size_t byte = 0; byte < stride; byte++) {
    double totals[8] = {0};
    for (int32_t place = 0; place < length; place++)
      for (int bit = 0; bit < 8; bit++)
        totals[bit] += bits_as_reals[masks[(size_t)place * stride + byte]][bit] * w[place];
    memcpy(sums + 8 * byte, totals, sizeof totals);
  }
}

const Kernels portable_kernels = {SupportsPortable, FindPortable, SumRowMasksPortable,
                                  SumPanelPortable};
