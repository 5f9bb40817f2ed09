#include "io/results/score_layout.h"

#include <ctype.h>

bool NamesNodeColumn(Field label)
{
  return HasRole(label, ROLE_NODE) || FieldIs(label, "0");
}

static bool IsScoreHeader(const Row *row)
{
  return FindRole(row, ROLE_NODE) >= 0 && FindRole(row, ROLE_AMOUNT) >= 0;
}

static bool MostRowsHaveAmount(const Sample *sample, int column)
{
  int amounts = 0;
  for (const Row *row = sample->data; row < sample->end; row++)
    for (int i = column; i < row->count; i++)
      amounts += FieldIsAmount(row->fields[i]) && (i == column || i + 1 == row->count);
  return 2L * amounts >= sample->end - sample->data;
}

/* pandas and R write their row labels before a list of ids, which then look like their weights. */
static PetscErrorCode DoubtRowLabels(const TextInput *input, Sample *sample, bool *are_labels)
{
  PetscCall(SampleDescribe(input, sample));
  const Column *labels = sample->columns, *values = labels + 1;
  if (labels->kind != CELL_ID || values->kinds[CELL_ID] < values->filled) return PETSC_SUCCESS;
  *are_labels = HasRole(values->name, ROLE_NODE);
  if (!*are_labels && (HasRole(values->name, ROLE_AMOUNT) || labels->rises < labels->filled ||
                       !ColumnIsKey(values)))
    return PETSC_SUCCESS;
  return Notice(input->context,
                "warning: %s: the first column has no name, and was taken as %s; to settle it, "
                "write the nodes alone, or below the header node,weight",
                input->path,
                *are_labels ? "row labels, and the second as the nodes"
                            : "the nodes, and the second as their weights");
}

/* Such a line may as well be a basket with one bad id, as in "NaN,2". */
static PetscErrorCode DoubtHeader(const TextInput *input, const Sample *sample)
{
  if (!sample->header) return PETSC_SUCCESS;
  const Field line = sample->header->text;
  for (size_t i = 0; i < line.length; i++)
    if (isdigit((unsigned char)line.text[i]))
      return Notice(input->context, "warning: %s: the line '%.*s' was taken as a header",
                    input->path, QUOTED(line));
  return PETSC_SUCCESS;
}

PetscErrorCode ChooseScoreLayout(TextInput *input, bool has_names, bool expects_bare,
                                 Sample *sample, ScoreLayout *layout)
{
  const char *head = input->head.data;
  ReadSettings settings = {0};
  head += ByteOrderMark(head);
  layout->is_ours = strncmp(head, "node\tscore", 10) == 0 || strncmp(head, "node,score", 10) == 0;
  if (layout->is_ours)
    settings = (ReadSettings){.separator = {head[4]},
                              .header = CHOICE_YES,
                              .comments = has_names ? CHOICE_NO : CHOICE_AUTO};
  /* A line of several ids is no header. */
  const size_t first_line = strcspn(head, "\r\n");
  if (expects_bare && isdigit((unsigned char)head[0]) && strspn(head, "0123456789") < first_line &&
      strspn(head, "0123456789 \t,;") >= first_line)
    settings.header = CHOICE_NO;
  Scanner lines = TextHead(input);
  if (has_names && !NextRecord(&lines)) settings.comments = CHOICE_NO; /* as in a list of #tags */
  PetscCall(SampleTake(input, &settings, true, sample));
  SampleFindHeader(sample, settings.header, IsScoreHeader);
  const Row *names = &sample->names;
  const int score = FindColumn(names, TextField("score"));
  const bool known = IsScoreHeader(names),
             has_index = sample->header && names->fields->length == 0 && sample->usual_width == 2;
  bool is_bare = expects_bare;
  layout->node_column = known ? FindRole(names, ROLE_NODE) : SampleIndexColumns(sample);
  layout->value_column = !known       ? layout->node_column + 1
                         : score >= 0 ? score
                                      : FindRole(names, ROLE_AMOUNT);
  layout->width = known ? PetscMax(sample->usual_width, names->count) : layout->value_column + 1;
  if (has_index && !is_bare) PetscCall(DoubtRowLabels(input, sample, &is_bare));
  if (!known && (is_bare || !MostRowsHaveAmount(sample, layout->value_column))) {
    /* Without an index, each whole line is a node. */
    *layout = (ScoreLayout){has_index, -1, 1 + has_index, false};
    if (!has_index) SampleSplit(input, "\t", sample, NULL);
    if (!has_index && !has_names) SampleFindHeader(sample, settings.header, IsScoreHeader);
    if (!has_index && expects_bare) PetscCall(DoubtHeader(input, sample));
  }
  if (has_names && !layout->is_ours) input->dialect.comments = COMMENTS_DOUBTED;
  input->dialect.columns = layout->width;
  return SampleSkipToData(sample, input);
}
