/* NAME.properties: lines of a key, an equals sign and a value. */
#include "io/formats/webgraph.h"

enum { WIDEST_WINDOW = 1 << 16 };

/* Its text is NULL if the key is not there. */
static Field ValueOf(const TextInput *file, const char *key)
{
  for (Scanner lines = TextHead(file); NextRecord(&lines);) {
    const char *sign = memchr(lines.field, '=', (size_t)(lines.line_end - lines.field));
    if (sign && FieldIs(TrimField((Field){lines.field, (size_t)(sign - lines.field), false}), key))
      return TrimField((Field){sign + 1, (size_t)(lines.line_end - sign - 1), false});
  }
  return (Field){0};
}

static void TakeNumber(const TextInput *file, const char *key, uint64_t least, uint64_t most,
                       uint64_t *number, Fault *fault)
{
  const Field value = ValueOf(file, key);
  if (!value.text)
    FaultSet(fault, "%s has no line for %s", file->path, key);
  else if (!ParseDigits(value.text, value.length, number) || *number < least || *number > most)
    FaultSet(fault, "%s has %s=%.*s, which must be from %" PRIu64 " to %" PRIu64, file->path, key,
             QUOTED(value), least, most);
}

static void RefuseValue(const TextInput *file, const char *key, Field value, Fault *fault)
{
  FaultSet(fault,
           "%s has %s %.*s, which mlpr does not read; compress the graph again as a big-endian "
           "BVGraph with the default codes",
           file->path, key, QUOTED(value));
}

static void RequireValue(const TextInput *file, const char *key, const char *const *values,
                         Fault *fault)
{
  const Field value = ValueOf(file, key);
  if (value.text && !FieldIsOneOf(value, values)) RefuseValue(file, key, value, fault);
}

static void RequireDefaultCodes(const TextInput *file, Fault *fault)
{
  static const char *const defaults[] = {"",
                                         "OUTDEGREES_GAMMA",
                                         "REFERENCES_UNARY",
                                         "BLOCK_COUNT_GAMMA",
                                         "BLOCKS_GAMMA",
                                         "INTERVALS_GAMMA",
                                         "RESIDUALS_ZETA",
                                         "OFFSETS_GAMMA",
                                         NULL};
  for (Field rest = ValueOf(file, "compressionflags"); rest.length;) {
    const char *bar = memchr(rest.text, '|', rest.length);
    const size_t length = bar ? (size_t)(bar - rest.text) : rest.length;
    const Field code = TrimField((Field){rest.text, length, false});
    if (!FieldIsOneOf(code, defaults)) RefuseValue(file, "the code", code, fault);
    rest = (Field){rest.text + length + !!bar, rest.length - length - !!bar, false};
  }
}

void ParseWebGraphProperties(const TextInput *file, WebGraphProperties *properties, Fault *fault)
{
  static const char *const classes[] = {"it.unimi.dsi.webgraph.BVGraph",
                                        "it.unimi.dsi.big.webgraph.BVGraph",
                                        "class it.unimi.dsi.webgraph.BVGraph", NULL};
  const Field chain = ValueOf(file, "maxrefcount");
  RequireValue(file, "graphclass", classes, fault);
  RequireValue(file, "endianness", (const char *const[]){"big", NULL}, fault);
  RequireValue(file, "version", (const char *const[]){"0", NULL}, fault);
  RequireDefaultCodes(file, fault);
  *properties = (WebGraphProperties){.zeta_k = 3};
  TakeNumber(file, "nodes", 1, UINT64_C(1) << 48, &properties->nodes, fault);
  TakeNumber(file, "arcs", 0, INT64_MAX, &properties->arcs, fault);
  TakeNumber(file, "windowsize", 0, WIDEST_WINDOW, &properties->window, fault);
  TakeNumber(file, "minintervallength", 0, INT32_MAX, &properties->least_interval, fault);
  if (ValueOf(file, "zetak").text) TakeNumber(file, "zetak", 1, 8, &properties->zeta_k, fault);
  if (!chain.text || !ParseDigits(chain.text, chain.length, &properties->longest_chain))
    properties->longest_chain = UINT64_MAX;
}
