#include "io/formats/numpy.h"

#include "base/number.h"
#include "io/stream/big_endian.h"

/* What follows a key of the header's dictionary, or "". */
static const char *ValueOf(const char *dictionary, const char *key)
{
  const char *at = strstr(dictionary, key);
  return at ? at + strlen(key) + strspn(at + strlen(key), "'\": ") : "";
}

static const char *TakeWhole(const char *at, uint64_t *whole)
{
  const size_t length = strspn(at, "0123456789");
  return ParseDigits(at, length, whole) ? at + length : NULL;
}

static const char *ParseType(const char *type, NumpyArray *array)
{
  uint64_t size = 0;
  if (type[0] == '[')
    return "holds records with named fields; save the two columns of nodes as a plain array";
  if (!type[0] || !strchr("<>|", type[0]) || !type[1]) return "has a damaged header";
  array->is_big_endian = type[0] == '>';
  array->kind = type[1];
  const bool has_size = TakeWhole(type + 2, &size) && size > 0 && size < 1 << 20;
  array->item_bytes = array->kind == 'U' ? 4 * size : size;
  const bool is_usual = size == 4 || size == 8 || (array->kind != 'f' && size <= 2);
  if (has_size && (strchr("SU", array->kind) || (strchr("biuf", array->kind) && is_usual)))
    return NULL;
  return "holds neither integers nor real numbers of 4 or 8 bytes; convert it with astype";
}

const char *ParseNumpyHeader(const Buffer *head, NumpyArray *array)
{
  const unsigned char *bytes = (const unsigned char *)head->data;
  char dictionary[1024];
  *array = (NumpyArray){.shape = {1, 1}};
  if (head->size < 12 || memcmp(bytes, NUMPY_MARK, 6) != 0)
    return "is cut short, or is no NumPy array";
  if (bytes[6] < 1 || bytes[6] > 3) return "has a version of NumPy's format other than 1, 2 or 3";
  const size_t text = bytes[6] == 1 ? 10 : 12;
  size_t length = 0;
  for (size_t i = text; i > 8; i--) length = length << 8 | bytes[i - 1];
  array->start = text + length;
  if (array->start > head->size) return "is cut short";
  (void)snprintf(dictionary, sizeof dictionary, "%.*s", (int)length, head->data + text);
  const char *order = ValueOf(dictionary, "fortran_order"), *at = ValueOf(dictionary, "shape");
  array->is_fortran = strncmp(order, "True", 4) == 0;
  if (*at++ != '(' || !(array->is_fortran || strncmp(order, "False", 5) == 0))
    return "has a damaged header";
  for (; *at != ')'; at += strspn(at, "L, ")) {
    if (array->dimensions == 2) return "has more than two dimensions";
    at = TakeWhole(at, &array->shape[array->dimensions++]);
    if (!at) return "has a damaged header";
  }
  if ((double)array->shape[0] * (double)array->shape[1] > 0x1p50) return "has a damaged header";
  return ParseType(ValueOf(dictionary, "descr"), array);
}

/* Signed integers are extended to 64 bits. */
static inline uint64_t BitsOf(const NumpyArray *array, const char *item)
{
  const int spare = (64 - 8 * (int)array->item_bytes) % 64;
  uint64_t bits = LoadBigEndian(item, array->item_bytes);
  bits = array->is_big_endian ? bits << spare : __builtin_bswap64(bits);
  return array->kind == 'i' ? (uint64_t)((int64_t)bits >> spare) : bits >> spare;
}

double NumpyReal(const NumpyArray *array, const char *item)
{
  const uint64_t bits = BitsOf(array, item);
  float single;
  if (array->kind != 'f') return array->kind == 'i' ? (double)(int64_t)bits : (double)bits;
  if (array->item_bytes == sizeof(double)) return RealOfBits(bits);
  memcpy(&single, &(uint32_t){(uint32_t)bits}, sizeof single);
  return single;
}

bool NumpyWhole(const NumpyArray *array, const char *item, uint64_t *whole)
{
  if (array->kind != 'f') {
    *whole = BitsOf(array, item);
    return *whole <= INT64_MAX;
  }
  const double value = NumpyReal(array, item);
  const bool is_whole =
      value >= 0 && value < (array->item_bytes == 4 ? 0x1p24 : 0x1p53) && value == floor(value);
  *whole = is_whole ? (uint64_t)value : 0;
  return is_whole;
}
