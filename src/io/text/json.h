/* Cuts a stream of JSON into values that jansson can take one at a time. The text is one object.
   Each of its members is one value, except that an array gives each of its items. */
#ifndef MLPR_IO_TEXT_JSON_H
#define MLPR_IO_TEXT_JSON_H

#include "base/array.h"

#include <jansson.h>

enum { LONGEST_JSON_VALUE = 64 << 20 };

/* Python writes NaN and Infinity, which JSON lacks. They are read as this number. */
#define JSON_NOT_FINITE (-1e300)

typedef struct {
  const char *key; /* of the member */
  int64_t item; /* from 1; 0 for the member itself, which for an array is given as an empty one */
  const json_t *value;
  bool had_surrogate; /* half a character, which has become U+FFFD */
} JsonValue;

typedef PetscErrorCode (*JsonTaker)(const JsonValue *value, void *state);

typedef enum {
  BEFORE_OBJECT,
  BEFORE_FIRST_KEY,
  BEFORE_KEY,
  BEFORE_COLON,
  BEFORE_MEMBER,
  AFTER_MEMBER,
  BEFORE_FIRST_ITEM,
  BEFORE_ITEM,
  AFTER_ITEM,
  AFTER_OBJECT
} JsonPlace;

/* Starts zeroed but for the first four. */
typedef struct {
  const char *path;
  Fault *fault;
  JsonTaker take;
  void *state;

  JsonPlace place;
  json_t *key;
  int64_t item;
  Buffer value, mended; /* the first is empty between values */
  int64_t depth;        /* in that */
  bool is_in_string, is_escaped;
} JsonCutter;

PetscErrorCode JsonCut(JsonCutter *cutter, const char *text, size_t size, bool is_last);
/* Records a fault, and says where in the text it is. */
void JsonFail(const JsonCutter *cutter, const char *format, ...) PRINTF_LIKE(2);
PetscErrorCode JsonCutterFree(JsonCutter *cutter);

#endif
