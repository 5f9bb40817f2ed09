#include "base/options.h"

#include "base/number.h"

#include <strings.h>

enum { VALUE_SIZE = PETSC_MAX_PATH_LEN, MEANING_SIZE = 512, LIST_SIZE = 256 };

/* "-mlpr_max_evaluations" is "max_evaluations" to users of the program and the library alike. */
static const char *PlainName(const char *name)
{
  return name + (strncmp(name, "-mlpr_", 6) == 0 ? 6 : 0);
}

/* `current` is the value's text, or empty if it has none to show. */
static PetscErrorCode ReadValue(OptionReader *reader, Option option, const char *current,
                                char value[VALUE_SIZE], bool *given)
{
  OptionItems PetscOptionsObject = reader->items;
  PetscBool set = PETSC_FALSE;
  value[0] = '\0';
  if (reader->visit) {
    char meaning[MEANING_SIZE];
    const bool shows_default = current[0] && option.value[0];
    (void)snprintf(meaning, sizeof meaning, shows_default ? "%s (%s)" : "%s", option.meaning,
                   current);
    reader->visit(reader->topic, PlainName(option.name), option.value, meaning, reader->data);
  } else {
    PetscCall(
        PetscOptionsString(option.name, option.meaning, NULL, current, value, VALUE_SIZE, &set));
  }
  *given = set;
  reader->given += *given;
  return PETSC_SUCCESS;
}

PetscErrorCode ReadRealOption(OptionReader *reader, Option option, double low, double high,
                              double *value)
{
  char current[32] = "", text[VALUE_SIZE];
  bool given;
  double read;
  if (*value >= low) (void)snprintf(current, sizeof current, "%g", *value);
  PetscCall(ReadValue(reader, option, current, text, &given));
  if (!given) return PETSC_SUCCESS;
  if (ParseReal(text, strlen(text), &read) && read >= low && read <= high)
    *value = read;
  else
    FaultSet(&reader->fault, "%s must be a number from %g to %g, not '%s'", PlainName(option.name),
             low, high, text);
  return PETSC_SUCCESS;
}

PetscErrorCode ReadRealListOption(OptionReader *reader, Option option, double low, double high,
                                  RealList *list)
{
  char text[VALUE_SIZE];
  bool more, valid = true;
  RealList read = {0};
  PetscCall(ReadValue(reader, option, "", text, &more));
  for (const char *at = text; more && valid; at++) {
    const size_t length = strcspn(at, ",");
    double *value = &read.values[read.count];
    valid = read.count++ < MOST_LISTED && ParseReal(at, length, value) && *value >= low &&
            *value <= high;
    more = *(at += length);
  }
  if (!valid)
    FaultSet(&reader->fault,
             "%s must be up to %d numbers from %g to %g with commas between, not '%.200s'",
             PlainName(option.name), MOST_LISTED, low, high, text);
  else if (read.count)
    *list = read;
  return PETSC_SUCCESS;
}

PetscErrorCode ReadCountOption(OptionReader *reader, Option option, int64_t low, int64_t high,
                               int64_t *value)
{
  char current[32] = "", text[VALUE_SIZE];
  bool given;
  uint64_t read;
  if (*value >= low) (void)snprintf(current, sizeof current, "%" PRId64, *value);
  PetscCall(ReadValue(reader, option, current, text, &given));
  if (!given) return PETSC_SUCCESS;
  if (ParseWhole(text, strlen(text), &read) && read >= (uint64_t)low && read <= (uint64_t)high)
    *value = (int64_t)read;
  else
    FaultSet(&reader->fault, "%s must be a whole number from %" PRId64 " to %" PRId64 ", not '%s'",
             PlainName(option.name), low, high, text);
  return PETSC_SUCCESS;
}

static int FindChoice(const char *const *choices, const char *text)
{
  for (int i = 0; choices[i]; i++)
    if (strcasecmp(text, choices[i]) == 0) return i;
  return -1;
}

static void JoinChoices(const char *const *choices, const char *joint, char text[LIST_SIZE])
{
  for (int i = 0, length = 0; choices[i] && length < LIST_SIZE; i++)
    length +=
        snprintf(text + length, (size_t)(LIST_SIZE - length), "%s%s", i ? joint : "", choices[i]);
}

PetscErrorCode ReadChoiceOption(OptionReader *reader, Option option, const char *const *choices,
                                int *choice)
{
  char listed[LIST_SIZE] = "", barred[LIST_SIZE] = "", meaning[MEANING_SIZE], text[VALUE_SIZE];
  bool given;
  JoinChoices(choices, ", ", listed);
  JoinChoices(choices, "|", barred);
  (void)snprintf(meaning, sizeof meaning, "%s: %s", option.meaning, listed);
  if (!option.value) option.value = barred;
  if (!reader->visit || strlen(option.value) == 1) option.meaning = meaning;
  PetscCall(ReadValue(reader, option, choices[*choice], text, &given));
  if (!given) return PETSC_SUCCESS;
  if (FindChoice(choices, text) >= 0)
    *choice = FindChoice(choices, text);
  else
    FaultSet(&reader->fault, "%s must be one of %s, not '%s'", PlainName(option.name), listed,
             text);
  return PETSC_SUCCESS;
}

PetscErrorCode ReadFlagOption(OptionReader *reader, Option option, bool *flag)
{
  static const char *const yes[] = {"", "yes", "true", "on", "1", NULL};
  static const char *const no[] = {"no", "false", "off", "0", NULL};
  char text[VALUE_SIZE];
  bool given;
  PetscCall(ReadValue(reader, option, *flag ? "yes" : "no", text, &given));
  if (!given) return PETSC_SUCCESS;
  if (FindChoice(yes, text) >= 0 || FindChoice(no, text) >= 0)
    *flag = FindChoice(yes, text) >= 0;
  else
    FaultSet(&reader->fault, "%s must be yes or no, not '%s'", PlainName(option.name), text);
  return PETSC_SUCCESS;
}

PetscErrorCode ReadTextOption(OptionReader *reader, Option option, char **text)
{
  char value[VALUE_SIZE];
  bool given;
  PetscCall(ReadValue(reader, option, *text ? *text : "", value, &given));
  if (!given) return PETSC_SUCCESS;
  if (!value[0]) FaultSet(&reader->fault, "%s needs a value", PlainName(option.name));
  if (strlen(value) + 1 >= VALUE_SIZE)
    FaultSet(&reader->fault, "the value of %s is over %d bytes long", PlainName(option.name),
             VALUE_SIZE - 2);
  PetscCall(PetscFree(*text));
  return PetscStrallocpy(value, text);
}
