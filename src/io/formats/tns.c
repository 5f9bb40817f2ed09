/* Coordinate tensors (.tns): a row for each entry, with its indices and then its weight. Above them
   may stand the order, the size of each mode, and the number of entries. */
#include "io/formats/format.h"

#include "base/memory.h"

typedef struct {
  Reading *reading;
  int order, width, needed;   /* a row has from `needed` to `width` fields */
  int columns[LARGEST_ORDER]; /* of the indices */
  int weight;                 /* its column, or -1 */

  bool has_sizes, has_count, holds_first_row;
  bool has_float_indices; /* so that a whole weight looks like one, however it is written */
  uint64_t sizes[LARGEST_ORDER], count;
  int64_t size_line;

  /* Each is a maximum over the entries. */
  struct {
    uint64_t index[LARGEST_ORDER], has_zero, has_fraction, weight;
  } seen;
} TnsFile;

static bool RowIsWhole(const Row *row, uint64_t *numbers)
{
  for (int i = 0; i < row->count; i++)
    if (i > LARGEST_ORDER || !ParseDigits(row->fields[i].text, row->fields[i].length, &numbers[i]))
      return false;
  return true;
}

static void TakeSizes(TnsFile *tensor, const Row *row, const uint64_t *numbers)
{
  tensor->has_sizes = true;
  tensor->size_line = row->line;
  memcpy(tensor->sizes, numbers, (size_t)tensor->order * sizeof *numbers);
  if (row->count == tensor->order) return;
  tensor->has_count = true;
  tensor->count = numbers[tensor->order];
}

/* FROSTT's "ORDER [ENTRIES]" and the sizes; Tensor Toolbox's, with the entries last; or sizes
 * alone. */
static void FindSizes(TnsFile *tensor, Sample *sample)
{
  const Row *row = sample->data, *end = sample->end;
  uint64_t first[LARGEST_ORDER + 1] = {0}, numbers[LARGEST_ORDER + 1] = {0};
  if (end - row < 2 || !RowIsWhole(row, first)) return;
  if (end - row > 2 && row->count <= 2 && row->count < tensor->width &&
      first[0] == (uint64_t)tensor->order && row[1].count == tensor->order &&
      RowIsWhole(row + 1, numbers)) {
    tensor->has_count = row->count == 2;
    tensor->count = first[1];
    TakeSizes(tensor, ++row, numbers);
  } else if ((row->count == tensor->order && row->count < tensor->width) ||
             (tensor->reading->settings->header == CHOICE_YES &&
              (row->count == tensor->order || row->count == tensor->order + 1))) {
    TakeSizes(tensor, row, first);
  } else {
    return;
  }
  if (++row < end && row->count == 1 && RowIsWhole(row, &tensor->count)) {
    tensor->has_count = true;
    row++;
  }
  sample->data = row;
}

static int FindIndexColumn(const Row *names, int mode)
{
  return FindColumn(names, TextField((char[]){(char)('i' + mode), '\0'}));
}

static bool IsTnsHeader(const Row *row)
{
  return row->count > 1 && (FindRole(row, ROLE_AMOUNT) >= 0 ||
                            (FindIndexColumn(row, 0) >= 0 && FindIndexColumn(row, 1) >= 0));
}

/* Columns named i, j, k and so on go by their names, and others by their places. */
static void ChooseTnsColumns(TnsFile *tensor)
{
  const Sample *sample = &tensor->reading->sample;
  const int given = (int)tensor->reading->settings->order, first = SampleIndexColumns(sample);
  int lettered = 0;
  while (lettered < 8 &&
         (tensor->columns[lettered] = FindIndexColumn(&sample->names, lettered)) >= 0)
    lettered++;
  tensor->weight = FindRole(&sample->names, ROLE_AMOUNT);
  const int last = tensor->width - 1, fields = tensor->width - first;
  if (tensor->weight < 0 && fields != (lettered > 1 ? lettered : given)) tensor->weight = last;
  tensor->order = lettered > 1 ? lettered : fields - (tensor->weight >= 0);
  for (int mode = 0; lettered < 2 && mode < PetscMin(tensor->order, LARGEST_ORDER); mode++)
    tensor->columns[mode] = first + mode + (tensor->weight >= 0 && first + mode >= tensor->weight);
}

static bool HasTnsHeader(const Sample *sample)
{
  return sample->header && IsTnsHeader(sample->header);
}

/* A 1 in each column and 0 elsewhere, as where every fibre has one next state. */
static bool ColumnsHaveOneTick(const Sample *sample)
{
  for (int column = 0; column < sample->usual_width; column++) {
    uint64_t sum = 0, number;
    for (const Row *row = sample->data; row < sample->end; row++)
      sum += FieldIsWhole(row->fields[column], &number) ? PetscMin(number, 2) : 2;
    if (sum != 1) return false;
  }
  return true;
}

/* Entries would have a weight that is written otherwise than their indices, or fewer columns. */
static bool IsDenseUnfolding(const Sample *sample)
{
  const int rows = (int)(sample->end - sample->data);
  int columns = rows, plain_indices = 0, plain_weights = 0;
  uint64_t number;
  while (rows > 1 && columns < sample->usual_width) columns *= rows;
  for (const Row *row = sample->data; row < sample->end; row++) {
    if (row->count != sample->usual_width || CountNumbers(row) < row->count) return false;
    for (int i = 0; i < row->count; i++)
      *(i + 1 < row->count ? &plain_indices : &plain_weights) +=
          i + 1 < row->count ? FieldIsWhole(row->fields[i], &number)
                             : ParseDigits(row->fields[i].text, row->fields[i].length, &number);
  }
  if (sample->usual_width > LARGEST_ORDER + 2) return true;
  if (columns != sample->usual_width) return false;
  return plain_indices < rows * (columns - 1) || (columns >= 8 && plain_weights == rows) ||
         ColumnsHaveOneTick(sample);
}

static PetscErrorCode ChooseTnsLayout(TnsFile *tensor)
{
  Reading *reading = tensor->reading;
  Sample *sample = &reading->sample;
  ReadSettings settings = *reading->settings;
  PetscCall(SampleTake(&reading->input, &settings, true, sample));
  if (settings.header == CHOICE_YES && FieldIsNumber(sample->rows->fields[0]))
    settings.header = CHOICE_NO;
  SampleFindHeader(sample, settings.header, IsTnsHeader);
  const bool has_names = sample->header && sample->header->count > 1;
  tensor->width = PetscMax(sample->usual_width, has_names ? sample->names.count : 0);
  ChooseTnsColumns(tensor);
  tensor->needed = tensor->weight + 1;
  for (int mode = 0; mode < PetscMin(tensor->order, LARGEST_ORDER); mode++)
    tensor->needed = PetscMax(tensor->needed, tensor->columns[mode] + 1);
  Scanner place = {.path = reading->input.path,
                   .line = PetscMin(sample->data, sample->end - 1)->line};
  if (!settings.order && !HasTnsHeader(sample) && IsDenseUnfolding(sample))
    ScannerFail(&place,
                "this is a dense n by n^(m-1) table, not an entry on each row; save it as Matrix "
                "Market, as with scipy.io.mmwrite, or if the rows are entries, give --order");
  else if (tensor->order < 2 || tensor->order > LARGEST_ORDER)
    ScannerFail(&place, "an entry is 2 to %d indices and a weight; without weights, give --order",
                LARGEST_ORDER);
  else if (settings.order && settings.order != tensor->order)
    ScannerFail(&place, "entries have %d fields, which does not fit --order %d", tensor->width,
                (int)settings.order);
  PetscCall(FaultAgree(reading->context, &place.fault));
  if (reading->settings->header != CHOICE_NO && !(has_names && sample->data > sample->rows))
    FindSizes(tensor, sample);
  const Field index = CellOf(sample->end - 1, tensor->columns[0]);
  tensor->has_float_indices = !ParseDigits(index.text, index.length, &(uint64_t){0});
  for (int mode = 0; tensor->has_sizes && mode < tensor->order; mode++)
    PetscCall(RequireRoomForNodes(reading->context, tensor->sizes[mode]));
  return SampleSkipToData(sample, &reading->input);
}

static void NoteIndex(TnsFile *tensor, int mode, uint64_t index)
{
  tensor->seen.index[mode] = PetscMax(tensor->seen.index[mode], index);
  tensor->seen.has_zero |= index == 0;
}

static void NoteWeight(TnsFile *tensor, Field weight)
{
  uint64_t whole;
  if (tensor->has_float_indices ? FieldIsWhole(weight, &whole)
                                : ParseDigits(weight.text, weight.length, &whole))
    tensor->seen.weight = PetscMax(tensor->seen.weight, whole);
  else
    tensor->seen.has_fraction = true;
}

static bool ParseTnsEntry(TnsFile *tensor, Scanner *scanner, uint64_t *indices, double *weight)
{
  Field fields[MOST_COLUMNS];
  const int count = TakeFields(scanner, fields, MOST_COLUMNS);
  if (count > tensor->width || count < tensor->needed)
    return ScannerFail(scanner, "the line has %d field%s, but an entry has %d", count,
                       count == 1 ? "" : "s", tensor->width);
  for (int mode = 0; mode < tensor->order; mode++) {
    if (!FieldToIndex(scanner, fields[tensor->columns[mode]], &indices[mode])) return false;
    if (tensor->has_sizes && indices[mode] > tensor->sizes[mode])
      return ScannerFail(scanner,
                         "index %" PRIu64 " is outside the size %" PRIu64 " that line %" PRId64
                         " declares",
                         indices[mode], tensor->sizes[mode], tensor->size_line);
    NoteIndex(tensor, mode, indices[mode]);
  }
  *weight = 1;
  if (tensor->weight < 0) return true;
  NoteWeight(tensor, fields[tensor->weight]);
  return FieldToWeight(scanner, fields[tensor->weight], weight);
}

/* The fast path. What it does not take, valid or not, is left to ParseTnsEntry. */
static bool NextPlainEntry(TnsFile *tensor, Scanner *scanner, uint64_t *indices, double *weight)
{
  int count;
  const char *last = ScanPlainNumbers(scanner, tensor->order, indices, &count), *end = last;
  *weight = 1;
  if (count < tensor->order ||
      (tensor->weight >= 0 && !(end = ScanPlainWeight(scanner, last, weight))))
    return false;
  for (int mode = 0; tensor->has_sizes && mode < count; mode++)
    if (indices[mode] > tensor->sizes[mode]) return false;
  if (!TakePlainLine(scanner, end)) return false;
  for (int mode = 0; mode < count; mode++) NoteIndex(tensor, mode, indices[mode]);
  /* One fraction settles that the last column is no index. */
  if (tensor->weight >= 0 && !tensor->seen.has_fraction)
    NoteWeight(tensor, (Field){last + 1, (size_t)(end - last - 1), false});
  return true;
}

static PetscErrorCode ParseTnsEntries(Scanner *scanner, void *state)
{
  TnsFile *tensor = state;
  uint64_t indices[LARGEST_ORDER] = {0};
  bool is_plain = tensor->width == tensor->order + (tensor->weight >= 0);
  for (int mode = 0; mode < tensor->order; mode++) is_plain &= tensor->columns[mode] == mode;
  for (double weight; !scanner->fault.code;) {
    if (!(is_plain && NextPlainEntry(tensor, scanner, indices, &weight)) &&
        !(NextRecord(scanner) && ParseTnsEntry(tensor, scanner, indices, &weight)))
      break;
    tensor->holds_first_row |= scanner->line == tensor->reading->sample.rows->line;
    PetscCall(StageIds(tensor->reading, scanner, indices, tensor->order));
    PetscCall(BufferAppend(&tensor->reading->records->weights, &weight, sizeof weight));
  }
  return PETSC_SUCCESS;
}

/* "N N N ENTRIES" has the shape of an entry, and only its values give it away. */
static bool FirstRowGivesSizes(const TnsFile *tensor, int64_t entries)
{
  const Sample *sample = &tensor->reading->sample;
  uint64_t numbers[LARGEST_ORDER + 1] = {0};
  if (sample->data > sample->rows || tensor->reading->settings->header ||
      TextHasParts(&tensor->reading->input) || sample->rows->count != tensor->order + 1 ||
      !RowIsWhole(sample->rows, numbers) || entries < 3 ||
      numbers[tensor->order] + 1 != (uint64_t)entries)
    return false;
  return memcmp(numbers, tensor->seen.index, (size_t)tensor->order * sizeof *numbers) == 0;
}

/* The row of sizes has already been kept as an entry; a weight of 0 removes it. */
static void TakeBackFirstRow(TnsFile *tensor)
{
  if (tensor->holds_first_row) *(double *)tensor->reading->records->weights.data = 0;
  AddDetail(tensor->reading, "took line %" PRId64 " as the sizes (see --header)",
            tensor->reading->sample.rows->line);
}

static PetscErrorCode CountNodes(const TnsFile *tensor, uint64_t *nodes)
{
  const Reading *reading = tensor->reading;
  uint64_t smallest = UINT64_MAX;
  *nodes = 0;
  for (int mode = 0; mode < tensor->order; mode++) {
    const uint64_t used = tensor->seen.index[mode] + tensor->seen.has_zero;
    Require(reading->context, !tensor->has_sizes || used <= tensor->sizes[mode],
            "%s:%" PRId64 ": the size %" PRIu64 " is declared, but indices run from 0 to that",
            reading->input.path, tensor->size_line, tensor->sizes[mode]);
    const uint64_t size = tensor->has_sizes ? tensor->sizes[mode] : used;
    smallest = PetscMin(smallest, size);
    *nodes = PetscMax(*nodes, size);
  }
  if (smallest > *nodes / 2) return PETSC_SUCCESS;
  return Notice(reading->context,
                "warning: the modes differ in size, from %" PRIu64 " to %" PRIu64
                "; all are taken as the same %" PRIu64 " nodes",
                smallest, *nodes, *nodes);
}

static PetscErrorCode ReadTns(Reading *reading)
{
  const Context *context = reading->context;
  TnsFile tensor = {.reading = reading};
  uint64_t nodes;
  PetscCall(ChooseTnsLayout(&tensor));
  reading->records->width = tensor.order;
  PetscCall(ScanRecords(reading, ParseTnsEntries, &tensor));
  int64_t entries = reading->records->ids.count / tensor.order;
  PetscCall(SumCounts(context, &entries, 1));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &tensor.seen, sizeof tensor.seen / sizeof(uint64_t),
                             MPI_UINT64_T, MPI_MAX, context->comm));
  Require(context, !tensor.has_count || tensor.count == (uint64_t)entries,
          "%s:%" PRId64 ": %" PRIu64 " entries are declared, but the file has %" PRId64,
          reading->input.path, tensor.size_line, tensor.count, entries);
  Require(context, entries > 0, "%s has no entries", reading->input.path);
  if (FirstRowGivesSizes(&tensor, entries)) {
    Require(context, !tensor.seen.has_zero,
            "%s:%" PRId64 ": this may give the sizes, or be an entry; say --header yes or no",
            reading->input.path, reading->sample.rows->line);
    TakeBackFirstRow(&tensor);
  }
  PetscCall(CountNodes(&tensor, &nodes));
  AddDetail(reading, "order %d, indices from %d%s", tensor.order, !tensor.seen.has_zero,
            tensor.weight < 0 ? ", no weights" : "");
  if (!reading->settings->order && !HasTnsHeader(&reading->sample) && !tensor.has_sizes &&
      tensor.weight >= 0 && !tensor.seen.has_fraction &&
      tensor.seen.weight > 1 - tensor.seen.has_zero && tensor.seen.weight >= nodes / 2 &&
      tensor.seen.weight <= 2 * nodes)
    PetscCall(Notice(context,
                     "warning: the last column was taken as the weight, but looks like an index; "
                     "say --order %d if it is, or --order %d if not",
                     tensor.order + 1, tensor.order));
  return DeclareNodes(reading, !tensor.seen.has_zero, nodes);
}

const Format tns_format = {.name = "tns",
                           .title = "coordinate tensor",
                           .sources = 1U << MLPR_SOURCE_TENSOR,
                           .read = ReadTns,
                           .takes = TAKES_TABLE,
                           .lines = LINES_RECORDS};
