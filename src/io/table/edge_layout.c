#include "io/table/edge_layout.h"

/* "A,B" or "A,B,W". */
static bool TakeGivenColumns(const char *given, const Sample *sample, EdgeLayout *layout)
{
  int columns[3] = {-1, -1, -1}, count = 0;
  for (bool more = true; more && count < 3; count++) {
    const size_t length = strcspn(given, ",");
    columns[count] = FindColumn(&sample->names, (Field){given, length, false});
    more = given[length];
    given += length + more;
  }
  *layout =
      (EdgeLayout){.columns = {columns[0], columns[1]}, .weight = columns[2], .is_certain = true};
  return columns[0] >= 0 && columns[1] >= 0 && columns[0] != columns[1] && !given[0] &&
         (count == 2 || (columns[2] >= 0 && columns[2] != columns[0] && columns[2] != columns[1]));
}

/* Columns that the user gives refer to the separator that the table's own evidence picks. */
static PetscErrorCode TrySeparator(TextInput *input, const ReadSettings *settings, int separator,
                                   Sample *sample, EdgeLayout *layout, SplitGrade *grade)
{
  SampleSplit(input, sample->separators[separator], sample, NULL);
  SampleFindHeader(sample, settings->header, IsEdgeHeader);
  PetscCall(SampleDescribe(input, sample));
  *grade = ChooseNodeColumns(sample, settings, layout);
  if (!settings->columns) return PETSC_SUCCESS;
  if (!TakeGivenColumns(settings->columns, sample, layout))
    Remark(layout->objection,
           "--columns %.100s does not name two of its columns, or those and a weight",
           settings->columns);
  if (layout->objection[0] || PetscMax(layout->columns[0], layout->columns[1]) >= sample->width)
    *grade = SPLIT_IS_POSSIBLE;
  return PETSC_SUCCESS;
}

/* The likeliest stays, unless its split is broken or another's is plainly an edge list. */
static PetscErrorCode ChooseSeparator(TextInput *input, const ReadSettings *settings,
                                      Sample *sample, EdgeLayout *layout)
{
  SplitGrade best, grade;
  int chosen = 0;
  char other_way[REMARK_SIZE] = "";
  PetscCall(TrySeparator(input, settings, 0, sample, layout, &best));
  if (best == SPLIT_IS_PLAIN || sample->separator_count == 1) return PETSC_SUCCESS;
  const bool is_broken = best == SPLIT_IS_BROKEN && !FieldIsNumber(CellOf(sample->end - 1, 1));
  for (int other = 1; other < sample->separator_count && best < SPLIT_IS_PLAIN; other++) {
    PetscCall(TrySeparator(input, settings, other, sample, layout, &grade));
    if (grade <= best || (layout->objection[0] && grade < SPLIT_IS_PLAIN)) continue;
    if (grade == SPLIT_IS_PLAIN || is_broken ||
        (best == SPLIT_IS_BROKEN && grade == SPLIT_IS_LIKELY))
      chosen = other, best = grade;
    else if (layout->share_values)
      Remark(other_way, "they do if split at %s: for that, say --separator '%s'",
             input->dialect.separator_name, sample->separators[other]);
  }
  PetscCall(TrySeparator(input, settings, chosen, sample, layout, &grade));
  if (other_way[0]) memcpy(layout->other_way, other_way, sizeof other_way);
  return PETSC_SUCCESS;
}

/* Without a header, the weight is what follows the nodes, unless that is text. With one, it is the
   column of that name, or with --weights use the only one that could be. */
static void ChooseWeight(const Sample *sample, const ReadSettings *settings, EdgeLayout *layout)
{
  const int *ends = layout->columns,
            next = PetscMin(PetscMax(ends[0], ends[1]) + 1, MOST_COLUMNS - 1),
            index = SampleIndexColumns(sample);
  const Column *after = &sample->columns[next];
  const bool is_used = settings->weights == WEIGHTS_USE,
             has_numbers = after->filled && !after->is_text;
  int amounts = 0, last = -1;
  layout->weight = FindRole(&sample->names, ROLE_WEIGHT);
  if (layout->weight == ends[0] || layout->weight == ends[1]) {
    if (!settings->columns)
      Remark(layout->objection,
             "the weight stands where a node should; name the two columns with --columns A,B");
    layout->weight = -1;
  }
  if (layout->weight >= 0) return;
  layout->has_free_text = !sample->header && !settings->columns && after->is_text &&
                          after->filled > after->kinds[CELL_EMPTY];
  if (!sample->header && !settings->columns && !layout->has_free_text)
    *(next == 2 ? &layout->weight : &layout->sign) = next;
  if (has_numbers && (sample->header ? layout->width == next + 1 && next <= 2 + index
                                     : settings->columns && is_used))
    layout->sign = next;
  for (int i = layout->width - 1; i >= index && sample->data < sample->end; i--) {
    if (i == ends[0] || i == ends[1]) continue;
    if (HasRole(sample->columns[i].name, ROLE_SIGN)) layout->sign = i;
    if (FieldIsAmount(CellOf(sample->data, i)) && !amounts++) last = i;
  }
  if (!is_used || layout->weight >= 0 || layout->objection[0]) return;
  if (layout->sign >= 0 && (amounts == 1 || !sample->header))
    layout->weight = layout->sign, layout->sign = -1;
  else if (amounts)
    Remark(layout->objection,
           "it is not clear which column is the weight; say --columns %d,%d,%d, or give another as "
           "the third",
           ends[0] + 1, ends[1] + 1, (layout->sign >= 0 ? layout->sign : last) + 1);
}

/* A weight that was guessed may be some other number. */
static void DoubtWeight(const Sample *sample, EdgeLayout *layout)
{
  const Column *column = &sample->columns[layout->weight];
  const bool is_time = column->is_epoch || (column->is_year && column->distinct > 1) ||
                       HasRole(column->name, ROLE_TIME);
  const bool numbers_edges = HasRole(column->name, ROLE_ROW_ID) ||
                             (!sample->header && column->kind == CELL_ID &&
                              ((column->is_counter && column->filled > 9) ||
                               (column->distinct < 10 && ColumnHas(column, TextField("0")) &&
                                2 * column->rises < column->filled)));
  if ((is_time || numbers_edges) && !HasRole(column->name, ROLE_SIGN) && !layout->doubt[0])
    Remark(layout->doubt,
           "column %d was taken as the weight, but seems to %s; if it is the weight, say --columns "
           "%d,%d,%d, and if not, --weights ignore",
           layout->weight + 1, is_time ? "hold times" : "number the edges, and weight 0 is no edge",
           layout->columns[0] + 1, layout->columns[1] + 1, layout->weight + 1);
}

PetscErrorCode ChooseEdgeLayout(TextInput *input, const ReadSettings *given, Sample *sample,
                                EdgeLayout *layout)
{
  ReadSettings settings = *given;
  if (settings.columns && !settings.header &&
      settings.columns[strspn(settings.columns, "0123456789,")])
    settings.header = CHOICE_YES;
  PetscCall(SampleTake(input, &settings, true, sample));
  PetscCall(ChooseSeparator(input, &settings, sample, layout));
  PetscCall(SampleRefuse(sample, input, layout->objection));
  layout->width = PetscMax(PetscMax(sample->usual_width, sample->names.count), 2);
  layout->sign = -1;
  if (layout->weight < 0) {
    ChooseWeight(sample, &settings, layout);
    if (settings.weights == WEIGHTS_USE && layout->weight >= 0) DoubtWeight(sample, layout);
  }
  const Column *a = &sample->columns[layout->columns[0]], *b = &sample->columns[layout->columns[1]];
  const bool has_arrows = b == a + 2 && a[1].kind == CELL_SIGN && !settings.columns;
  layout->direction =
      has_arrows ? layout->columns[0] + 1 : FindColumn(&sample->names, TextField("type"));
  layout->is_named = settings.names
                         ? settings.names == CHOICE_YES
                         : a->is_text || b->is_text || a->leading_zeros || b->leading_zeros ||
                               (a->kind == CELL_FRACTION && b->kind == CELL_FRACTION);
  return SampleRefuse(sample, input, layout->objection);
}
