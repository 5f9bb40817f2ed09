#include "io/text/json.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

void JsonFail(const JsonCutter *cutter, const char *format, ...)
{
  char cause[MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  if (cutter->item)
    FaultSet(cutter->fault, "%s: item %" PRId64 " of \"%.80s\": %s", cutter->path, cutter->item,
             json_string_value(cutter->key), cause);
  else
    FaultSet(cutter->fault, "%s: %s", cutter->path, cause);
}

/* 1 for the first half of a pair, as \ud83d, 2 for the second, and otherwise 0. */
static int SurrogateAt(const char *at)
{
  if (at[0] != '\\' || at[1] != 'u' || (at[2] | 0x20) != 'd' || !at[3] || !at[4] || !at[5])
    return 0;
  return strchr("89abAB", at[3]) ? 1 : strchr("cdefCDEF", at[3]) ? 2 : 0;
}

/* These two copy the string or the word at `*at`, and move on past it. */

static PetscErrorCode MendString(const char **at, Buffer *mended, bool *had_surrogate)
{
  const char *from = *at, *end = from + 1;
  while (*end && *end != '"') {
    const bool is_pair = SurrogateAt(end) == 1 && SurrogateAt(end + 6) == 2;
    if (!is_pair && SurrogateAt(end)) {
      PetscCall(BufferPrintf(mended, "%.*s\\ufffd", (int)(end - from), from));
      from = end + 6;
      *had_surrogate = true;
    }
    end += is_pair ? 12 : SurrogateAt(end) ? 6 : *end == '\\' && end[1] ? 2 : 1;
  }
  *at = end + (*end != '\0');
  return BufferAppend(mended, from, (size_t)(*at - from));
}

static PetscErrorCode MendWord(const char **at, Buffer *mended)
{
  const char *word = *at;
  const size_t length = PetscMax(strcspn(word, "\",:[]{} \t\r\n"), 1);
  char *end;
  *at += length;
  errno = 0;
  (void)strtoll(word, &end, 10);
  if (end == *at && errno == ERANGE) return BufferPrintf(mended, "\"%.*s\"", (int)length, word);
  if (strchr("-+0123456789NI", *word) && !isfinite(strtod(word, &end)) && end == *at)
    return BufferPrintf(mended, "%g", JSON_NOT_FINITE);
  return BufferAppend(mended, word, length);
}

/* Other programs write what jansson refuses: NaN, half a character, and integers of any length. */
static PetscErrorCode Mend(JsonCutter *cutter, bool *had_surrogate)
{
  cutter->mended.size = 0;
  for (const char *at = cutter->value.data; *at;)
    PetscCall(*at == '"' ? MendString(&at, &cutter->mended, had_surrogate)
                         : MendWord(&at, &cutter->mended));
  return PETSC_SUCCESS;
}

static PetscErrorCode ParseValue(JsonCutter *cutter, json_t **value, bool *had_surrogate)
{
  const size_t flags = JSON_DECODE_ANY | JSON_ALLOW_NUL | JSON_REJECT_DUPLICATES;
  json_error_t error;
  PetscCall(BufferAppend(&cutter->value, "", 1));
  *value = json_loadb(cutter->value.data, cutter->value.size - 1, flags, &error);
  if (!*value && strlen(cutter->value.data) + 1 == cutter->value.size) {
    PetscCall(Mend(cutter, had_surrogate));
    *value = json_loadb(cutter->mended.data, cutter->mended.size, flags, &error);
  }
  cutter->value.size = 0;
  if (*value) return PETSC_SUCCESS;
  if (!error.text[0] || json_error_code(&error) == json_error_out_of_memory)
    JsonFail(cutter, "not enough memory for this value");
  else if (json_error_code(&error) == json_error_duplicate_key)
    JsonFail(cutter, "a key is given twice: %s", error.text);
  else
    JsonFail(cutter, "this is not JSON: %s", error.text);
  return PETSC_SUCCESS;
}

/* Takes over the value. */
static PetscErrorCode Give(const JsonCutter *cutter, json_t *value, bool had_surrogate)
{
  const PetscErrorCode status =
      cutter->take(&(JsonValue){json_string_value(cutter->key), cutter->item, value, had_surrogate},
                   cutter->state);
  json_decref(value);
  return status;
}

static PetscErrorCode EndValue(JsonCutter *cutter)
{
  bool had_surrogate = false;
  json_t *value;
  PetscCall(ParseValue(cutter, &value, &had_surrogate));
  if (!value) return PETSC_SUCCESS;
  if (cutter->place == BEFORE_FIRST_KEY || cutter->place == BEFORE_KEY) {
    json_decref(cutter->key);
    cutter->key = value;
    cutter->place = BEFORE_COLON;
    return PETSC_SUCCESS;
  }
  cutter->place = cutter->place == BEFORE_MEMBER ? AFTER_MEMBER : AFTER_ITEM;
  return Give(cutter, value, had_surrogate);
}

/* The length of the text that belongs to the value under way. `has_ended` says if that is all. */
static size_t ScanValue(JsonCutter *cutter, const char *text, size_t size, bool *has_ended)
{
  *has_ended = true;
  for (size_t at = 0; at < size; at++) {
    const char byte = text[at];
    if (cutter->is_in_string) {
      cutter->is_in_string = cutter->is_escaped || byte != '"';
      cutter->is_escaped = !cutter->is_escaped && byte == '\\';
      if (!cutter->is_in_string && !cutter->depth) return at + 1;
    } else if (byte == '"') {
      cutter->is_in_string = true;
    } else if (byte == '{' || byte == '[') {
      cutter->depth++;
    } else if (!cutter->depth && (byte == ',' || byte == '}' || byte == ']')) {
      return at;
    } else if ((byte == '}' || byte == ']') && --cutter->depth == 0) {
      return at + 1;
    }
  }
  *has_ended = false;
  return size;
}

/* Follows the punctuation between values. Returns false if this byte is none that may come here. */
static bool TakeSign(JsonCutter *cutter, char byte)
{
  static const struct {
    JsonPlace from;
    char sign;
    JsonPlace to;
  } steps[] = {{BEFORE_OBJECT, '{', BEFORE_FIRST_KEY}, {BEFORE_FIRST_KEY, '}', AFTER_OBJECT},
               {BEFORE_COLON, ':', BEFORE_MEMBER},     {BEFORE_MEMBER, '[', BEFORE_FIRST_ITEM},
               {BEFORE_FIRST_ITEM, ']', AFTER_MEMBER}, {AFTER_ITEM, ',', BEFORE_ITEM},
               {AFTER_ITEM, ']', AFTER_MEMBER},        {AFTER_MEMBER, ',', BEFORE_KEY},
               {AFTER_MEMBER, '}', AFTER_OBJECT}};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(steps); i++) {
    if (steps[i].from != cutter->place || steps[i].sign != byte) continue;
    cutter->place = steps[i].to;
    if (cutter->place == AFTER_MEMBER) cutter->item = 0;
    return true;
  }
  return false;
}

static bool MayBeginValue(JsonPlace place, char byte)
{
  if (place == BEFORE_FIRST_KEY || place == BEFORE_KEY) return byte == '"';
  return (place == BEFORE_MEMBER || place == BEFORE_FIRST_ITEM || place == BEFORE_ITEM) &&
         !strchr(",]}", byte);
}

PetscErrorCode JsonCut(JsonCutter *cutter, const char *text, size_t size, bool is_last)
{
  for (const char *at = text, *end = text + size; at < end && !cutter->fault->code;) {
    if (!cutter->value.size) {
      if (*at == ' ' || *at == '\n' || *at == '\t' || *at == '\r') {
        at++;
        continue;
      }
      if (TakeSign(cutter, *at)) {
        if (*at++ == '[') PetscCall(Give(cutter, json_array(), false));
        continue;
      }
      if (!MayBeginValue(cutter->place, *at)) {
        JsonFail(cutter, "this is not JSON: '%.*s' cannot come here", (int)PetscMin(end - at, 12),
                 at);
        break;
      }
      cutter->item += cutter->place == BEFORE_FIRST_ITEM || cutter->place == BEFORE_ITEM;
    }
    bool has_ended;
    const size_t length = ScanValue(cutter, at, (size_t)(end - at), &has_ended);
    if (cutter->value.size + length > LONGEST_JSON_VALUE) {
      JsonFail(cutter,
               "a value is over %d MiB long, with all its strings; leave it out or shorten it",
               LONGEST_JSON_VALUE >> 20);
      break;
    }
    PetscCall(BufferAppend(&cutter->value, at, length));
    at += length;
    if (has_ended) PetscCall(EndValue(cutter));
  }
  if (is_last && cutter->place != AFTER_OBJECT)
    JsonFail(cutter, "this is not JSON: it is cut short");
  return PETSC_SUCCESS;
}

PetscErrorCode JsonCutterFree(JsonCutter *cutter)
{
  json_decref(cutter->key);
  PetscCall(BufferFree(&cutter->value));
  return BufferFree(&cutter->mended);
}
