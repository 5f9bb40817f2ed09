/* The third phase: what each column holds, and what two columns have in common. */
#include "io/table/sample.h"

#include "base/sort.h"

static const uint64_t *Values(const Buffer *buffer)
{
  return (const uint64_t *)buffer->data;
}

static uint64_t ValueOf(Field cell)
{
  uint64_t id;
  if (!HasLeadingZero(cell) && FieldIsWhole(cell, &id)) return id + 1;
  return cell.length ? UINT64_C(3) << 62 | HashText(cell.text, cell.length) : 0;
}

static CellKind KindOf(Field cell, bool is_in_brackets)
{
  uint64_t id;
  const size_t sign = cell.length > 1 && cell.text[0] == '-';
  if (cell.length == 0) return CELL_EMPTY;
  if (is_in_brackets) return CELL_PIECE;
  if (FieldIsWhole((Field){cell.text + sign, cell.length - sign, false}, &id) ||
      strspn(cell.text, "0123456789") >= cell.length)
    return CELL_ID;
  if (FieldIsNumber(cell)) return CELL_FRACTION;
  if (OpenBrackets(cell) || (!cell.quoted && strchr(",;", cell.text[cell.length - 1])))
    return CELL_PIECE;
  if (FieldIsPunctuation(cell)) return CELL_SIGN;
  return FieldIsDate(cell) ? CELL_DATE : CELL_NAME;
}

PetscErrorCode ColumnsBegin(Sample *sample, int width)
{
  if (!sample->columns) PetscCall(NewZeroedArray(MOST_COLUMNS, &sample->columns));
  sample->width = width;
  sample->described_rows = 0;
  for (int i = 0; i < MOST_COLUMNS; i++) {
    Column *column = &sample->columns[i];
    *column = (Column){CellOf(&sample->names, i), .cells = column->cells, .values = column->values,
                       .flaw = "is empty"};
    column->cells.size = column->values.size = 0;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode ColumnAdd(Column *column, Field cell, bool is_in_brackets)
{
  const uint64_t value = ValueOf(cell),
                 last = column->filled ? Values(&column->values)[column->filled - 1] : 0;
  uint64_t number;
  size_t stem;
  column->kinds[KindOf(cell, is_in_brackets)]++;
  PetscCall(BufferAppend(&column->cells, &value, sizeof value));
  if (!value) return PETSC_SUCCESS;
  column->runs += value != last;
  column->rises += value > last;
  column->leading_zeros += HasLeadingZero(cell);
  if (SplitOffNumber(cell, &stem, &number)) {
    column->steps += column->filled > 0 && number == column->last_number + 1;
    column->last_number = number;
  }
  column->filled++;
  return BufferAppend(&column->values, &value, sizeof value);
}

/* A little text among numbers is damage, and is refused where it stands. */
static bool IsText(const Column *column)
{
  return 2 * (column->kinds[CELL_ID] + column->kinds[CELL_FRACTION]) < column->filled;
}

static bool LiesWithin(const Column *column, double low, double high)
{
  const uint64_t *values = Values(&column->values);
  return column->distinct && (double)values[0] > low && (double)values[column->distinct - 1] < high;
}

static const char *FindFlaw(const Column *column)
{
  static const char *const kinds[CELL_KINDS] = {[CELL_FRACTION] = "holds fractions",
                                                [CELL_DATE] = "holds times",
                                                [CELL_SIGN] = "is an arrow or another sign",
                                                [CELL_PIECE] = "holds pieces of names"};
  if (column->filled <= column->kinds[CELL_EMPTY]) return "is empty";
  if (kinds[column->kind]) return kinds[column->kind];
  if (HasRole(column->name, ROLE_TIME)) return "is named as a time";
  if (HasRole(column->name, ROLE_RELATION)) return "is named as a relation";
  return !column->is_text && HasRole(column->name, ROLE_MEASURE) ? "is named as an amount" : NULL;
}

PetscErrorCode ColumnsEnd(Sample *sample)
{
  for (Column *column = sample->columns; column < sample->columns + sample->width; column++) {
    uint64_t *values = (uint64_t *)column->values.data;
    PetscCall(SortKeys(values, (size_t)column->filled));
    for (int i = 0; i < column->filled; i++)
      if (i == 0 || values[i] != values[column->distinct - 1])
        values[column->distinct++] = values[i];
    for (int kind = CELL_ID, most = 0; kind < CELL_KINDS; kind++)
      if (column->kinds[kind] > most) most = column->kinds[column->kind = (CellKind)kind];
    column->is_text |= IsText(column);
    column->is_counter = sample->described_rows >= 3 && column->steps + 1 == sample->described_rows;
    column->is_epoch = LiesWithin(column, 6e8, 2.2e9) || LiesWithin(column, 6e11, 2.2e12);
    column->is_year = LiesWithin(column, 1500, 2100);
    column->flaw = FindFlaw(column);
  }
  return PETSC_SUCCESS;
}

Scanner SampleData(const Sample *sample, const TextInput *input)
{
  Scanner head = TextHead(input);
  head.at = sample->data < sample->end ? sample->data->start : head.end;
  head.dialect.has_header = sample->header && head.dialect.separator;
  return head;
}

PetscErrorCode SampleDescribe(const TextInput *input, Sample *sample)
{
  Row row;
  PetscCall(ColumnsBegin(sample, PetscMax(PetscMax(sample->usual_width, sample->names.count), 3)));
  for (Scanner data = SampleData(sample, input);
       sample->described_rows < DESCRIBED_ROWS && NextRecord(&data);) {
    TakeRow(&data, data.field, &row);
    sample->described_rows++;
    for (int i = 0, open = 0; i < sample->width; open += OpenBrackets(CellOf(&row, i++))) {
      Column *column = &sample->columns[i];
      PetscCall(ColumnAdd(column, CellOf(&row, i), open > 0));
      /* In a sorted file, names may come first and be few. */
      if (sample->described_rows == SAMPLE_ROWS - 1) column->is_text = IsText(column);
    }
  }
  return ColumnsEnd(sample);
}

static size_t PlaceOf(const Column *column, uint64_t value)
{
  return CountBelow(Values(&column->values), (size_t)column->distinct, value);
}

static bool HasValue(const Column *column, uint64_t value)
{
  const size_t place = PlaceOf(column, value);
  return place < (size_t)column->distinct && Values(&column->values)[place] == value;
}

bool ColumnHas(const Column *column, Field cell)
{
  return HasValue(column, ValueOf(cell));
}

int SampleIndexColumns(const Sample *sample)
{
  const Field name = sample->names.fields[0];
  return sample->header && sample->usual_width > 2 &&
         (!name.length || FieldIsPunctuation(name) || HasRole(name, ROLE_INDEX));
}

Pair ComparePair(const Sample *sample, int a, int b)
{
  const Column *one = &sample->columns[a], *other = &sample->columns[b];
  Pair pair = {.a = a,
               .b = b,
               .fewest = PetscMin(one->distinct, other->distinct),
               .most = PetscMax(one->distinct, other->distinct),
               .is_of_names = one->kind == CELL_NAME && other->kind == CELL_NAME};
  for (int i = 0; i < one->distinct; i++) pair.shared += HasValue(other, Values(&one->values)[i]);
  for (size_t i = 0; i < PetscMin(one->cells.size, other->cells.size) / sizeof(uint64_t); i++) {
    pair.loops += Values(&one->cells)[i] && Values(&one->cells)[i] == Values(&other->cells)[i];
    pair.descents += Values(&one->cells)[i] > Values(&other->cells)[i];
  }
  pair.likeness = pair.shared / (double)PetscMax(1, one->distinct + other->distinct - pair.shared);
  pair.is_chance = pair.loops > 1 && 3 * pair.loops * pair.most > sample->described_rows;
  return pair;
}

bool IsAttributeOf(const Column *column, const Column *owner)
{
  uint64_t images[DESCRIBED_ROWS + 1] = {0};
  int exceptions = 0;
  if (column->distinct >= owner->distinct || 3 * owner->distinct > 2 * owner->filled) return false;
  for (size_t i = 0; i < owner->cells.size / sizeof(uint64_t); i++) {
    uint64_t *image = &images[PlaceOf(owner, Values(&owner->cells)[i])];
    exceptions += *image && *image != Values(&column->cells)[i];
    *image = Values(&column->cells)[i];
  }
  return 6 * exceptions <= owner->distinct;
}
