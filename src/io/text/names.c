#include "io/text/names.h"

#include <ctype.h>
#include <stdlib.h>

/* The length of the valid UTF-8 character at `at`, or 0. */
static size_t CharacterLength(const unsigned char *at, size_t left)
{
  if (at[0] < 0x80) return 1;
  const size_t length = at[0] >= 0xF0 ? 4 : at[0] >= 0xE0 ? 3 : 2;
  if (at[0] < 0xC2 || at[0] > 0xF4 || length > left) return 0;
  for (size_t i = 1; i < length; i++)
    if ((at[i] & 0xC0) != 0x80) return 0;
  const unsigned lead = (unsigned)at[0] << 8 | at[1];
  const bool overlong = (lead >= 0xE080 && lead < 0xE0A0) || (lead >= 0xF080 && lead < 0xF090);
  return overlong || (lead >= 0xEDA0 && lead < 0xEE00) || lead >= 0xF490 ? 0 : length;
}

typedef struct {
  bool wide, invalid; /* has it characters of several bytes, and bytes that are of none? */
} Encoding;

static Encoding Examine(Field text)
{
  Encoding found = {false, false};
  for (size_t at = 0; at < text.length;) {
    const size_t length = CharacterLength((const unsigned char *)text.text + at, text.length - at);
    found.wide |= length > 1;
    found.invalid |= length == 0;
    at += PetscMax(length, 1);
  }
  return found;
}

/* Replaces each `pair` of bytes by one. */
static PetscErrorCode Shorten(Field *name, const char pair[2], char single, Buffer *storage)
{
  if (!memmem(name->text, name->length, pair, 2)) return PETSC_SUCCESS;
  storage->size = 0;
  for (size_t i = 0; i < name->length; i++) {
    const bool is_pair = i + 1 < name->length && memcmp(name->text + i, pair, 2) == 0;
    PetscCall(BufferAppend(storage, is_pair ? &single : &name->text[i], 1));
    i += is_pair;
  }
  name->text = storage->data;
  name->length = storage->size;
  return PETSC_SUCCESS;
}

static PetscErrorCode Unescape(Field *name, Buffer *storage)
{
  storage->size = 0;
  for (size_t i = 0; i < name->length; i++) {
    i += name->text[i] == '\\' && i + 1 < name->length && strchr("\\\"", name->text[i + 1]);
    PetscCall(BufferAppend(storage, &name->text[i], 1));
  }
  if (storage->size) *name = (Field){storage->data, storage->size, true};
  return PETSC_SUCCESS;
}

static PetscErrorCode Convert(NameDecoder *decoder, Scanner *scanner, Field *name)
{
  char *in = (char *)name->text;
  size_t left = name->length, room = 3 * left;
  if (decoder->conversions++ == 0) decoder->converter = iconv_open("UTF-8", "WINDOWS-1252");
  PetscCall(BufferReserve(&decoder->converted, room));
  char *out = decoder->converted.data;
  if ((intptr_t)decoder->converter == -1 ||
      iconv(decoder->converter, &in, &left, &out, &room) == (size_t)-1)
    ScannerFail(scanner, "a name is neither UTF-8 nor Windows-1252; save the file as UTF-8");
  name->text = decoder->converted.data;
  name->length = (size_t)(out - name->text);
  return PETSC_SUCCESS;
}

PetscErrorCode DecodeName(NameDecoder *decoder, Scanner *scanner, Field field, Field *name)
{
  *name = field;
  if (field.length > LONGEST_NAME)
    ScannerFail(scanner, "a name is over %d bytes long", LONGEST_NAME);
  if (scanner->fault.code) return PETSC_SUCCESS;
  if (field.quoted)
    PetscCall(scanner->dialect.has_escapes ? Unescape(name, &decoder->unquoted)
                                           : Shorten(name, "\"\"", '"', &decoder->unquoted));
  const Encoding encoding = Examine(*name);
  if (encoding.wide && encoding.invalid)
    ScannerFail(scanner, "a name is not UTF-8: it has a stray byte, or the file has another "
                         "encoding; save it as UTF-8");
  if (encoding.invalid) PetscCall(Convert(decoder, scanner, name));
  /* Nobody can see that a no-break space makes another node. */
  if (encoding.wide || encoding.invalid)
    PetscCall(Shorten(name, "\xC2\xA0", ' ', &decoder->spaced));
  if (encoding.invalid && !field.quoted) *name = TrimField(*name);
  if (name->length == 0) ScannerFail(scanner, "a node's name is empty");
  return PETSC_SUCCESS;
}

PetscErrorCode NameDecoderFree(NameDecoder *decoder)
{
  if (decoder->conversions && (intptr_t)decoder->converter != -1)
    (void)iconv_close(decoder->converter);
  PetscCall(BufferFree(&decoder->unquoted));
  PetscCall(BufferFree(&decoder->spaced));
  return BufferFree(&decoder->converted);
}

/* Is this byte part of a control character, of ASCII or from U+0080 to U+009F? */
static bool IsControl(Field name, size_t at)
{
  const unsigned char *bytes = (const unsigned char *)name.text;
  if (bytes[at] == 0xC2) return at + 1 < name.length && bytes[at + 1] < 0xA0;
  return bytes[at] < ' ' || bytes[at] == 0x7F ||
         (at > 0 && bytes[at - 1] == 0xC2 && bytes[at] < 0xA0);
}

PetscErrorCode AppendPlainName(Buffer *text, Field name)
{
  bool plain = name.text[0] != '"' && TrimField(name).length == name.length;
  for (size_t i = 0; i < name.length; i++) plain &= !IsControl(name, i);
  if (plain) return BufferAppend(text, name.text, name.length);
  PetscCall(BufferAppend(text, "\"", 1));
  for (size_t i = 0; i < name.length; i++) {
    const bool escaped = IsControl(name, i) || name.text[i] == '"' || name.text[i] == '\\';
    PetscCall(BufferPrintf(text, escaped ? "\\x%02x" : "%c", (unsigned char)name.text[i]));
  }
  return BufferAppend(text, "\"", 1);
}

PetscErrorCode UnescapePlainName(Field field, Buffer *storage, Field *name)
{
  *name = field;
  if (!field.quoted) return PETSC_SUCCESS;
  storage->size = 0;
  for (size_t i = 0; i < field.length; i++) {
    char byte = field.text[i];
    if (byte == '\\' && i + 3 < field.length && field.text[i + 1] == 'x' &&
        isxdigit((unsigned char)field.text[i + 2]) && isxdigit((unsigned char)field.text[i + 3])) {
      byte = (char)strtol((char[]){field.text[i + 2], field.text[i + 3], '\0'}, NULL, 16);
      i += 3;
    }
    PetscCall(BufferAppend(storage, &byte, 1));
  }
  name->text = storage->data;
  name->length = storage->size;
  return PETSC_SUCCESS;
}

/* Names that already start with apostrophes get one more, so that taking one off is always right.
 */
static bool NeedsApostrophe(Field name)
{
  size_t at = 0;
  while (at < name.length && (name.text[at] == '\'' || name.text[at] == ' ')) at++;
  return at < name.length && strchr("=+-@\t\r\n", name.text[at]);
}

PetscErrorCode AppendCsvName(Buffer *text, Field name)
{
  PetscCall(BufferAppend(text, "\"'", NeedsApostrophe(name) ? 2 : 1));
  for (size_t i = 0; i < name.length; i++)
    PetscCall(name.text[i] == '"' ? BufferAppend(text, "\"\"", 2)
                                  : BufferAppend(text, &name.text[i], 1));
  return BufferAppend(text, "\"", 1);
}

Field UnescapeCsvName(Field name)
{
  if (!NeedsApostrophe(name) || name.text[0] != '\'') return name;
  return (Field){name.text + 1, name.length - 1, name.quoted};
}
