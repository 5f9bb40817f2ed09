/* The options that say how to read an input. */
#include "io/formats/format.h"
#include "io/formats/read.h"

#include <ctype.h>
#include <strings.h>

/* A plain word is more likely a slip than a separator. */
static PetscErrorCode ReadSeparator(OptionReader *reader, char separator[SEPARATOR_SIZE])
{
  char *text = NULL;
  PetscCall(ReadTextOption(reader, "-mlpr_separator",
                           "Between fields: tab, semicolon, bar, comma, space, or the text itself",
                           &text));
  if (!text) return PETSC_SUCCESS;
  const char *meant = strcasecmp(text, "auto") == 0  ? ""
                      : strcasecmp(text, "\\t") == 0 ? "\t"
                                                     : text;
  for (int i = 0; i < USUAL_SEPARATORS; i++)
    if (strcasecmp(text, usual_separators[i].name) == 0) meant = usual_separators[i].text;
  if (strlen(meant) >= SEPARATOR_SIZE || strpbrk(meant, "\r\n\"\x7F") ||
      isalnum((unsigned char)meant[0]))
    FaultSet(&reader->fault,
             "separator must be one of auto, tab, semicolon, bar, comma, space, or a few signs "
             "such as ' > ', not '%s'",
             text);
  else
    PetscCall(PetscStrncpy(separator, meant, SEPARATOR_SIZE));
  PetscCall(PetscFree(text));
  return PETSC_SUCCESS;
}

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
  static const char *const weight_choices[] = {"check", "ignore", "use", NULL};
  const char *format_names[FORMAT_COUNT + 2] = {"auto"};
  for (int i = 0; i < FORMAT_COUNT; i++) format_names[i + 1] = formats[i]->name;
  PetscCall(ReadChoiceOption(reader, "-mlpr_format", "The input's format", format_names,
                             &settings->format));
  PetscCall(ReadSeparator(reader, settings->separator));
  PetscCall(ReadChoiceOption(reader, "-mlpr_header", "Is the first row a header", choices,
                             &settings->header));
  PetscCall(ReadChoiceOption(reader, "-mlpr_comments", "Do # and % start comments", choices,
                             &settings->comments));
  PetscCall(ReadChoiceOption(reader, "-mlpr_names", "Are nodes names, not numbers", choices,
                             &settings->names));
  PetscCall(ReadChoiceOption(reader, "-mlpr_counts", "Does each sequence end with its count",
                             choices, &settings->counts));
  PetscCall(ReadChoiceOption(reader, "-mlpr_weights", "What becomes of a graph's weights",
                             weight_choices, &settings->weights));
  PetscCall(ReadFlagOption(reader, "-mlpr_directed", "Keep the direction of a graph's edges",
                           &settings->directed));
  PetscCall(ReadFlagOption(reader, "-mlpr_bipartite", "The two columns of nodes are numbered apart",
                           &settings->bipartite));
  PetscCall(ReadCountOption(reader, "-mlpr_order", "Of a tensor from sequences or a file", 2,
                            LARGEST_ORDER, &settings->order));
  PetscCall(ReadTextOption(reader, "-mlpr_columns",
                           "The columns of an edge or a path, by name or number",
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
