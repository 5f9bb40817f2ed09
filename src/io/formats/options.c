/* The options that say how to read an input. */
#include "io/formats/format.h"
#include "io/formats/read.h"

#include <ctype.h>
#include <strings.h>

/* A plain word is more likely a slip than a separator. */
static PetscErrorCode ReadSeparator(OptionReader *reader, char separator[SEPARATOR_SIZE])
{
  char *text = NULL;
  PetscCall(ReadTextOption(
      reader,
      (Option){"-mlpr_separator", "S", "tab, comma, semicolon, bar, space, or signs such as ' > '"},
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
  PetscCall(ReadTextOption(
      reader, (Option){"-mlpr_nodes", "FIRST:LAST", "every id in this range is a node"}, &text));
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

/* Left alone, the reader finds the answer in the file. */
static PetscErrorCode ReadAnswer(OptionReader *reader, const char *name, const char *meaning,
                                 int *choice)
{
  static const char *const choices[] = {"auto", "yes", "no", NULL};
  return ReadChoiceOption(reader, (Option){name, YES_OR_NO, meaning}, choices, choice);
}

static PetscErrorCode ReadFileOptions(OptionReader *reader, ReadSettings *settings)
{
  const char *format_names[FORMAT_COUNT + 2] = {"auto"};
  for (int i = 0; i < FORMAT_COUNT; i++) format_names[i + 1] = formats[i]->name;
  reader->topic = TOPIC_FILE;
  PetscCall(ReadChoiceOption(reader, (Option){"-mlpr_format", "F", "one of"}, format_names,
                             &settings->format));
  PetscCall(ReadSeparator(reader, settings->separator));
  PetscCall(ReadTextOption(reader,
                           (Option){"-mlpr_columns", "A,B[,W]",
                                    "the columns of an edge's nodes and weight. For lists, N is a "
                                    "column of whole lists, and N- is all from N on"},
                           &settings->columns));
  PetscCall(ReadAnswer(reader, "-mlpr_header", "the first row is a header", &settings->header));
  PetscCall(ReadAnswer(reader, "-mlpr_names", "nodes are names, even if they look like numbers",
                       &settings->names));
  PetscCall(ReadAnswer(reader, "-mlpr_comments", "lines that start with # or % are comments",
                       &settings->comments));
  PetscCall(ReadAnswer(reader, "-mlpr_counts", "each sequence or hyperedge ends with its count",
                       &settings->counts));
  PetscCall(ReadFlagOption(reader,
                           (Option){"-mlpr_bipartite", YES_OR_NO,
                                    "an edge list's two columns hold different kinds of node"},
                           &settings->bipartite));
  PetscCall(ReadTextOption(
      reader,
      (Option){"-mlpr_labels", "FILE",
               "names for the ids: rows of an id and a name, or a name on each line"},
      &settings->labels));
  PetscCall(ReadNodeRange(reader, &settings->nodes));
  PetscCall(ReadTextOption(reader,
                           (Option){"-mlpr_variable", "NAME", "the array to take from a .mat file"},
                           &settings->variable));
  PetscCall(ReadTextOption(reader,
                           (Option){"-mlpr_member", "NAME", "the file to take from an archive"},
                           &settings->member));
  return ReadCountOption(
      reader, (Option){"-mlpr_block_size", "BYTES", "what a rank reads at a time (1 MiB)"}, 1,
      1 << 28, &settings->block_size);
}

PetscErrorCode ReadSettingsFromOptions(OptionReader *reader, ReadSettings *settings)
{
  static const char *const weight_choices[] = {"check", "ignore", "use", "triangles", NULL};
  PetscCall(ReadFileOptions(reader, settings));
  /* These hold for the caller's arrays too. */
  reader->topic = TOPIC_BUILD;
  PetscCall(ReadCountOption(
      reader, (Option){"-mlpr_order", "M", "how many states the tensor links (3 for sequences)"}, 2,
      LARGEST_ORDER, &settings->order));
  int given = reader->given;
  PetscCall(ReadFlagOption(
      reader, (Option){"-mlpr_directed", YES_OR_NO, "a graph's edges keep their direction"},
      &settings->directed));
  settings->names_directed |= reader->given > given;
  given = reader->given;
  PetscCall(ReadChoiceOption(
      reader,
      (Option){
          "-mlpr_weights", "W",
          "check or ignore the file's, and drop them; use them; or count each edge's triangles"},
      weight_choices, &settings->weights));
  settings->names_weights |= reader->given > given;
  return PETSC_SUCCESS;
}

PetscErrorCode ReadSettingsFree(ReadSettings *settings)
{
  PetscCall(PetscFree(settings->columns));
  PetscCall(PetscFree(settings->variable));
  PetscCall(PetscFree(settings->member));
  PetscCall(PetscFree(settings->labels));
  return PETSC_SUCCESS;
}
