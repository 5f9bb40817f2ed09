#include "io/results/scores.h"

#include "base/number.h"
#include "io/results/petsc_vec.h"
#include "io/results/ranking.h"

#include <math.h>

typedef struct {
  const NodeTable *nodes;
  const double *values;
  const RowStyle *style;
  int64_t place; /* of the next row */
  Output *output;
} ScoreRows;

static PetscErrorCode AppendCaption(const NodeTable *nodes, const RowStyle *style, int64_t place,
                                    Buffer *text)
{
  return NodeTableCaption(nodes, place, style->is_csv ? "," : "\t",
                          style->is_csv ? LABEL_CSV : LABEL_PLAIN, text);
}

static PetscErrorCode AppendRow(const NodeTable *nodes, const RowStyle *style, int64_t place,
                                double value, Buffer *text)
{
  PetscCall(BufferAppend(text, style->prefix.data, style->prefix.size));
  PetscCall(NodeTableLabel(nodes, place, style->is_csv ? LABEL_CSV : LABEL_PLAIN, text));
  PetscCall(BufferReserve(text, NUMBER_TEXT_SIZE + 1));
  text->data[text->size++] = style->is_csv ? ',' : '\t';
  text->size += FormatReal(value, text->data + text->size);
  PetscCall(AppendCaption(nodes, style, place, text));
  return BufferAppend(text, "\n", 1);
}

PetscErrorCode FormatScoreRows(const NodeTable *nodes, const RowStyle *style, const Buffer *scores,
                               Buffer *text)
{
  const NodeScore *listed = (const NodeScore *)scores->data;
  for (size_t i = 0; i < scores->size / sizeof *listed; i++)
    PetscCall(AppendRow(nodes, style, PlaceOfNode(nodes, listed[i].node), listed[i].value, text));
  return PETSC_SUCCESS;
}

static PetscErrorCode FormatRow(int64_t place, int64_t position, Buffer *text, void *state)
{
  const ScoreRows *rows = state;
  (void)position;
  return AppendRow(rows->nodes, rows->style, place, rows->values[place], text);
}

static PetscErrorCode FormatRows(Buffer *text, void *state)
{
  ScoreRows *rows = state;
  for (; rows->place < PartitionOwnSize(&rows->nodes->layout) && text->size < OUTPUT_PIECE_BYTES;
       rows->place++)
    PetscCall(FormatRow(rows->place, 0, text, rows));
  return PETSC_SUCCESS;
}

static PetscErrorCode MeasureRows(const ScoreRows *rows, int64_t *size)
{
  Buffer label = {0};
  *size = 0;
  for (int64_t place = 0; place < PartitionOwnSize(&rows->nodes->layout); place++, label.size = 0) {
    PetscCall(
        NodeTableLabel(rows->nodes, place, rows->style->is_csv ? LABEL_CSV : LABEL_PLAIN, &label));
    PetscCall(AppendCaption(rows->nodes, rows->style, place, &label));
    *size += (int64_t)(rows->style->prefix.size + label.size +
                       FormattedRealLength(rows->values[place]) + 2);
  }
  return BufferFree(&label);
}

static PetscErrorCode WriteRanked(const Buffer *text, void *rows)
{
  return OutputAppendOnce(((ScoreRows *)rows)->output, text->data, text->size);
}

PetscErrorCode ScoresAppend(Output *output, const NodeTable *nodes, const RowStyle *style,
                            const double *values)
{
  ScoreRows rows = {.nodes = nodes, .values = values, .style = style, .output = output};
  int64_t size;
  if (style->keep)
    return ListHighest(output->context, nodes, values, style->keep, FormatRow, WriteRanked, &rows);
  PetscCall(MeasureRows(&rows, &size));
  return OutputAppendPieces(output, size, FormatRows, &rows);
}

PetscErrorCode ScoresBegin(const Context *context, const NodeTable *nodes, const char *path,
                           bool is_of_many, Output *output)
{
  char header[64];
  (void)snprintf(header, sizeof header, "%snode\tscore%s\n",
                 is_of_many ? "alpha\tbeta\tfrom\t" : "", nodes->has_captions ? "\tlabel" : "");
  for (char *tab = header; HasSuffix(path, ".csv") && (tab = strchr(tab, '\t'));) *tab = ',';
  PetscCall(OutputBegin(context, path, output));
  const PetscErrorCode status = OutputAppendOnce(output, header, strlen(header));
  return status ? OutputEnd(output, status) : PETSC_SUCCESS;
}

PetscErrorCode ScoresWrite(const Context *context, const NodeTable *nodes, const char *path,
                           int64_t keep, const double *values)
{
  const RowStyle style = {.is_csv = HasSuffix(path, ".csv"), .keep = keep};
  Output output;
  if (HasSuffix(path, ".petsc")) return PetscVecWrite(context, nodes, path, values);
  PetscCall(ScoresBegin(context, nodes, path, false, &output));
  return OutputEnd(&output, ScoresAppend(&output, nodes, &style, values));
}

PetscErrorCode WarnIfTableIsHuge(const Context *context, TableSize table, double nodes)
{
  enum { BYTES_PER_ROW = 45, ADVISED_KEEP = 100, MANY_ROWS = 1000000000 };
  const double each = table.keep ? fmin((double)table.keep, nodes) : nodes,
               rows = table.solves * each;
  if (rows < MANY_ROWS || each <= ADVISED_KEEP) return PETSC_SUCCESS;
  return Notice(context,
                "warning: the table will have about %.1e rows and take %.0f GB; --keep %d would "
                "write only each solve's %d highest scores, in %.2g GB",
                rows, rows * BYTES_PER_ROW / 1e9, ADVISED_KEEP, ADVISED_KEEP,
                table.solves * ADVISED_KEEP * BYTES_PER_ROW / 1e9);
}

static PetscErrorCode AppendTopHeader(const NodeTable *nodes, Buffer *text)
{
  return BufferPrintf(text, "place  score         node%s\n",
                      nodes->has_captions ? " and label" : "");
}

static PetscErrorCode AppendTopRow(const NodeTable *nodes, int64_t place, int64_t position,
                                   double value, Buffer *text)
{
  PetscCall(BufferPrintf(text, "%5" PRId64 "  %.6e  ", position, value));
  PetscCall(NodeTableLabel(nodes, place, LABEL_PLAIN, text));
  PetscCall(NodeTableCaption(nodes, place, "  ", LABEL_PLAIN, text));
  return BufferPrintf(text, "\n");
}

PetscErrorCode FormatTopRows(const NodeTable *nodes, const Buffer *scores, Buffer *text)
{
  const NodeScore *listed = (const NodeScore *)scores->data;
  PetscCall(AppendTopHeader(nodes, text));
  for (size_t i = 0; i < scores->size / sizeof *listed; i++)
    PetscCall(AppendTopRow(nodes, PlaceOfNode(nodes, listed[i].node), (int64_t)i + 1,
                           listed[i].value, text));
  return PETSC_SUCCESS;
}

typedef struct {
  const NodeTable *nodes;
  const double *values;
  TopList *list;
  double *highest; /* this rank's, at their positions; one more than are listed */
} TopRows;

static PetscErrorCode FormatForScreen(int64_t place, int64_t position, Buffer *text, void *state)
{
  const TopRows *rows = state;
  rows->highest[position - 1] = rows->values[place];
  if (position > rows->list->places) return PETSC_SUCCESS;
  return AppendTopRow(rows->nodes, place, position, rows->values[place], text);
}

static PetscErrorCode KeepForScreen(const Buffer *text, void *rows)
{
  return text->size
             ? BufferPrintf(&((TopRows *)rows)->list->text, "%.*s", (int)text->size, text->data)
             : PETSC_SUCCESS;
}

PetscErrorCode ScoresListTop(const Context *context, const NodeTable *nodes, const double *values,
                             int64_t count, double error, TopList *list)
{
  int64_t all;
  PetscCall(CountRanked(context, nodes, values, &all));
  TopRows rows = {nodes, values, list, NULL};
  list->places = PetscMin(count, all);
  PetscCall(NewZeroedArray(list->places + 1, &rows.highest));
  PetscCall(AppendTopHeader(nodes, &list->text));
  PetscCall(ListHighest(context, nodes, values, count + 1, FormatForScreen, KeepForScreen, &rows));
  PetscCall(SumReals(context, rows.highest, (int)list->places + 1));
  if (list->places == all) rows.highest[all] = -INFINITY;
  /* A node further down may be higher than the next, by what the ranking takes for a tie. */
  for (list->certain = 0;
       list->certain < list->places &&
       rows.highest[list->certain] - rows.highest[list->certain + 1] * (1 + 1e-10) > error;)
    list->certain++;
  PetscCall(PetscFree(rows.highest));
  return PETSC_SUCCESS;
}
