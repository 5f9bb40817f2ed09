/* The options that say how to read an input. */
#include "io/formats/format.h"
#include "io/formats/read.h"

static const char *const separator_names[] = {"auto",  "tab",   "semicolon", "bar",
                                              "comma", "space", NULL};

static PetscErrorCode ReadNodeRange(OptionReader *reader, IdRange *range)
{
  char *text = NULL;
  PetscCall(ReadTextOption(reader, "-mlpr_nodes", "Every id in FIRST:LAST is a node", &text));
  if (!text) return PETSC_SUCCESS;
  const char *colon = strchr(text, ':');
  range->given = colon && ParseWhole(text, (size_t)(colon - text), &range->first) &&
                 ParseWhole(colon + 1, strlen(colon + 1), &range->last) &&
                 range->first <= range->last;
  if (!range->given)
    FaultSet(&reader->fault, "nodes must be FIRST:LAST with 0 <= FIRST <= LAST, not '%s'", text);
  PetscCall(PetscFree(text));
  return PETSC_SUCCESS;
}

PetscErrorCode ReadSettingsFromOptions(OptionReader *reader, ReadSettings *settings)
{
  static const char *const choices[] = {"auto", "yes", "no", NULL};
  static const char *const weight_choices[] = {"check", "ignore", NULL};
  const char *format_names[FORMAT_COUNT + 2] = {"auto"};
  for (int i = 0; i < FORMAT_COUNT; i++) format_names[i + 1] = formats[i]->name;
  PetscCall(ReadChoiceOption(reader, "-mlpr_format", "The input's format", format_names,
                             &settings->format));
  PetscCall(ReadChoiceOption(reader, "-mlpr_separator", "Between fields", separator_names,
                             &settings->separator));
  PetscCall(ReadChoiceOption(reader, "-mlpr_header", "Is the first row a header", choices,
                             &settings->header));
  PetscCall(ReadChoiceOption(reader, "-mlpr_comments", "Do # and % start comments", choices,
                             &settings->comments));
  PetscCall(ReadChoiceOption(reader, "-mlpr_names", "Are nodes names, not numbers", choices,
                             &settings->names));
  PetscCall(ReadChoiceOption(reader, "-mlpr_counts", "Does each sequence end with its count",
                             choices, &settings->counts));
  PetscCall(ReadChoiceOption(reader, "-mlpr_weights",
                             "Whether a graph's unused weights must be valid", weight_choices,
                             &settings->ignore_weights));
  PetscCall(ReadCountOption(reader, "-mlpr_order", "Of a tensor from sequences or a file", 2,
                            LARGEST_ORDER, &settings->order));
  PetscCall(ReadTextOption(reader, "-mlpr_columns", "An edge list's two columns, by name or number",
                           &settings->columns));
  PetscCall(ReadTextOption(reader, "-mlpr_variable", "The array to take from a MATLAB file",
                           &settings->variable));
  PetscCall(ReadTextOption(reader, "-mlpr_member", "The file to take from an archive",
                           &settings->member));
  PetscCall(ReadCountOption(reader, "-mlpr_block_size", "The bytes that a rank reads at a time", 1,
                            1 << 28, &settings->block_size));
  return ReadNodeRange(reader, &settings->nodes);
}

PetscErrorCode ReadSettingsFree(ReadSettings *settings)
{
  PetscCall(PetscFree(settings->columns));
  PetscCall(PetscFree(settings->variable));
  PetscCall(PetscFree(settings->member));
  return PETSC_SUCCESS;
}
