#include "io/formats/list_audit.h"

#include "io/formats/audit.h"

/*   tent,stove,rope
     False,True,True    The first column may label the rows. */
static bool IsTableOfTicks(const Sample *sample)
{
  static const char *const ticks[] = {"0",   "1",  "0.0", "1.0", "true", "false", "t", "f",
                                      "yes", "no", "y",   "n",   "x",    "?",     "",  NULL};
  const Row *first = sample->data + (sample->data == sample->rows);
  if (sample->end - first < 2 || sample->usual_width < 4) return false;
  for (const Row *row = first; row < sample->end; row++)
    for (int i = 1; i < row->count; i++)
      if (!FieldIsOneOf(row->fields[i], ticks)) return false;
  return true;
}

static int CountRepeats(const Row *row)
{
  int repeats = 0;
  for (int i = 1; i < row->count; i++) {
    int earlier = 0;
    while (earlier < i && !FieldsEqual(row->fields[earlier], row->fields[i])) earlier++;
    repeats += earlier < i;
  }
  return repeats;
}

/*   0,1,5,2,5,1    the nodes, as PyTorch Geometric has them
     0,0,0,1,1,1    and their hyperedges */
static bool HasMembershipsInColumns(const Sample *sample)
{
  const Row *rows = sample->data;
  return sample->end - rows == 2 && rows[0].count == rows[1].count &&
         2 * PetscMax(CountRepeats(&rows[0]), CountRepeats(&rows[1])) >= rows->count;
}

PetscErrorCode RefuseOtherShapes(const Reading *reading)
{
  const Sample *sample = &reading->sample;
  char objection[REMARK_SIZE] = "";
  if (IsTableOfTicks(sample))
    Remark(objection, "this is a table of 0 and 1, or the like; save it as a matrix, with "
                      "scipy.io.mmwrite('h.mtx', scipy.sparse.coo_matrix(table.astype(int))), and "
                      "if each row is a hyperedge, give that with --columns 1,2");
  else if (HasMembershipsInColumns(sample))
    Remark(objection,
           "this seems to be a row of nodes above a row of their hyperedges; write its "
           "transpose, as with numpy.savetxt('h.txt', index.T, fmt='%%d'), and give that "
           "with --columns 2,1");
  return SampleRefuse(sample, &reading->input, objection);
}

/* A first line of a few numbers, one of which counts the lines below it:
     12 9 */
static PetscErrorCode DoubtSizeLine(const Reading *reading)
{
  enum { FEWEST_LINES = 5, MOST_SIZES = 5 };
  const Row *first = reading->sample.rows;
  int64_t lines = (int64_t)(reading->records->lengths.size / sizeof(int64_t));
  int64_t largest = (int64_t)PetscMin(IdListLargest(&reading->records->ids), (uint64_t)INT64_MAX);
  bool counts_lines = false, has_largest = false;
  if (reading->records->named || reading->sample.data > first || reading->settings->header ||
      first->count > MOST_SIZES)
    return PETSC_SUCCESS;
  PetscCall(SumCounts(reading->context, &lines, 1));
  PetscCall(MaxCounts(reading->context, &largest, 1));
  for (uint64_t i = 0, size; i < (uint64_t)first->count && FieldIsWhole(first->fields[i], &size);
       i++) {
    counts_lines |= size + 1 == (uint64_t)lines;
    has_largest |= size == (uint64_t)largest;
  }
  if (!counts_lines || !has_largest || lines < FEWEST_LINES) return PETSC_SUCCESS;
  return WarnOf(reading,
                "the first line was read as a hyperedge, but seems to give the file's sizes; "
                "if so, say --header yes, or for hMETIS with weights, --format hmetis");
}

PetscErrorCode AuditPaths(const Reading *reading, const PathLayout *layout)
{
  const Sample *sample = &reading->sample;
  const Row *first = sample->rows;
  bool is_lone = false, next_is_lone = true;
  PetscCall(WarnOf(reading, layout->doubt));
  if (layout->doubt[0] || sample->data > first || reading->settings->header ||
      sample->end - first < 3 || layout->is_in_cell || first->count <= layout->first)
    return PETSC_SUCCESS;
  const int count =
      PetscMin(first->count - 1, layout->last) + 1 - layout->first - layout->has_counts;
  PetscCall(AreLoneNodes(reading, first->fields + layout->first, count, &is_lone));
  if (is_lone)
    PetscCall(AreLoneNodes(reading, first[1].fields + layout->first, first[1].count > layout->first,
                           &next_is_lone));
  return is_lone && !next_is_lone ? WarnOfLoneFirstRow(reading) : PETSC_SUCCESS;
}

/* Lines of one length may be a table with a row for each member. */
static PetscErrorCode DoubtEvenLines(Reading *reading)
{
  static const char advice[] =
      "if each row is one member of a hyperedge, say --columns HYPEREDGE,NODE, by "
      "name or number; if each is a hyperedge, --columns 1-";
  Sample *sample = &reading->sample;
  const Buffer *lengths = &reading->records->lengths;
  int64_t extremes[2] = {0, -INT64_MAX};
  char text[REMARK_SIZE] = "";
  for (size_t i = 0; i < lengths->size / sizeof(int64_t); i++) {
    extremes[0] = PetscMax(extremes[0], ((const int64_t *)lengths->data)[i]);
    extremes[1] = PetscMax(extremes[1], -((const int64_t *)lengths->data)[i]);
  }
  PetscCall(MaxCounts(reading->context, extremes, 2));
  if (extremes[0] != -extremes[1]) return PETSC_SUCCESS;
  if (extremes[0] == 1)
    Remark(text,
           "no line has two members; see --separator, or if they are to be so, say --columns 1-");
  else if (extremes[0] == 2 || sample->data > sample->rows)
    Remark(text, "every line has %" PRId64 " fields; %s", extremes[0], advice);
  PetscCall(SampleRefuse(sample, &reading->input, text));
  PetscCall(SampleDescribe(&reading->input, sample));
  const Column *first = sample->columns, *last = first + PetscMin(extremes[0], sample->width) - 1;
  const Pair pair = ComparePair(sample, 0, 1);
  if (sample->described_rows >= 4 &&
      (!pair.shared || last->is_year || last->is_epoch || IsAttributeOf(last, first) ||
       last->is_text != first[1].is_text || 4 * last->distinct < first[1].distinct))
    Remark(text, "each line was read as a hyperedge, but the columns differ in kind; %s", advice);
  return WarnOf(reading, text);
}

PetscErrorCode AuditHyperedges(Reading *reading, const PathLayout *layout)
{
  if (layout->is_in_cell || reading->settings->columns) return PETSC_SUCCESS;
  PetscCall(DoubtSizeLine(reading));
  return DoubtEvenLines(reading);
}
