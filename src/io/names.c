#include "io/names.h"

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

static bool IsUtf8(Field text)
{
  size_t at = 0;
  for (size_t length;
       at < text.length &&
       (length = CharacterLength((const unsigned char *)text.text + at, text.length - at));)
    at += length;
  return at == text.length;
}

static PetscErrorCode Undouble(Field *name, Buffer *storage)
{
  storage->size = 0;
  for (size_t i = 0; i < name->length; i += name->text[i] == '"' ? 2 : 1)
    PetscCall(BufferAppend(storage, &name->text[i], 1));
  name->text = storage->data;
  name->length = storage->size;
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
  if (field.length == 0) ScannerFail(scanner, "a node's name is empty");
  if (field.length > LONGEST_NAME)
    ScannerFail(scanner, "a name is over %d bytes long", LONGEST_NAME);
  if (scanner->fault.code) return PETSC_SUCCESS;
  if (field.quoted && memchr(field.text, '"', field.length))
    PetscCall(Undouble(name, &decoder->unquoted));
  return IsUtf8(*name) ? PETSC_SUCCESS : Convert(decoder, scanner, name);
}

PetscErrorCode NameDecoderFree(NameDecoder *decoder)
{
  if (decoder->conversions && (intptr_t)decoder->converter != -1)
    (void)iconv_close(decoder->converter);
  PetscCall(BufferFree(&decoder->unquoted));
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
  bool plain = name.text[0] != '"' && !HasBlankAtAnEnd(name);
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
