/* What a file format's reader works with. To add a format, write one file and add a row to the
   table in read.c. */
#ifndef MLPR_IO_FORMATS_FORMAT_H
#define MLPR_IO_FORMATS_FORMAT_H

#include "io/formats/records.h"
#include "io/table/sample.h"
#include "io/text/names.h"
#include "io/text/plain.h"
#include "io/text/values.h"

typedef struct {
  const Context *context;
  const ReadSettings *settings;
  MLPRSource source;
  TextInput input;
  Sample sample;      /* for the formats that take one */
  bool knows_columns; /* from the options or the header */
  Records *records;
  const char *block; /* the start of the text that is being parsed */
  Buffer staged;     /* of uint64_t: the ids of the current block */

  /* The block's names wait here, and are looked up together. */
  Buffer
      staged_names; /* of Name; the text is NULL if it follows the last such in `decoded_names` */
  Buffer decoded_names;
  NameDecoder decoder;
  char rounded_id[NUMBER_TEXT_SIZE];        /* one that this rank has met */
  char details[256];                        /* what was understood, for the user */
  char benson_names[2][PETSC_MAX_PATH_LEN]; /* of its sizes and its members, or empty */
} Reading;

/* The settings that a format has a use for. */
enum {
  TAKES_TABLE = 1,
  TAKES_NAMES = 2,
  TAKES_COLUMNS = 4,
  TAKES_COUNTS = 8,
  TAKES_VARIABLE = 16,
  TAKES_SIDES = 32
};

/* What a line of a format's text holds. */
typedef enum {
  LINES_NONE,       /* it is binary, or not laid out in lines */
  LINES_RECORDS,    /* an edge or an entry */
  LINES_NEIGHBOURS, /* all those of one node */
  LINES_LISTS       /* a path or a hyperedge, of any length */
} LineContent;

typedef struct {
  const char *name, *title;
  unsigned sources; /* a bit for each MLPRSource that it can be */
  /* Judges from the head and the name. NULL accepts anything. */
  bool (*recognise)(const TextInput *input);
  /* Collective. Sets the records' width, and adds them with the ids that the file uses. */
  PetscErrorCode (*read)(Reading *reading);
  unsigned takes; /* a format that takes no table cannot come in parts */
  LineContent lines;
  /* Whether it may be chosen beside these settings, unless --format names it. NULL if always. */
  bool (*suits)(const ReadSettings *settings);
  /* Collective. For a format of several files: opens the input, if the path leads to such. */
  PetscErrorCode (*open)(Reading *reading, const char *path, bool *is_open);
  bool looks_foreign; /* so what it recognises is kept from RefuseForeignFormat */
} Format;

#define GRAPH_OR_TENSOR (1U << MLPR_SOURCE_GRAPH | 1U << MLPR_SOURCE_TENSOR)

enum { FORMAT_COUNT = 12 };

/* The first that fits is taken. */
extern const Format *const formats[FORMAT_COUNT];
extern const Format benson_format, edge_list_format, hif_format, hyperedges_format, matlab_format,
    matrix_market_format, memberships_format, metis_format, petsc_format, sequences_format,
    sif_format, tns_format;

static inline bool HasEdgeWeights(MLPRSource source)
{
  return source == MLPR_SOURCE_GRAPH || source == MLPR_SOURCE_HYPERGRAPH;
}

void AddDetail(Reading *reading, const char *format, ...) PRINTF_LIKE(2);

/* Collective. Refuses at once if there are too many. */
PetscErrorCode DeclareNodes(Reading *reading, uint64_t first, uint64_t count);

/* Collective. TextScan, which also moves each block's staged ids into the records. */
PetscErrorCode ScanRecords(Reading *reading, BlockParser parse, void *state);
/* Two steps of that, for a format that makes its own rounds. The first is collective. */
PetscErrorCode RequireRoomToReadOn(const Reading *reading, int64_t rounds);
PetscErrorCode KeepStaged(Reading *reading);
/* For a parser whose lines mean something by their place. Collective: `total` counts the records
   of all rounds, and `before` gets those before this block. */
PetscErrorCode CountRecordsBefore(const Reading *reading, const Scanner *block,
                                  bool with_empty_lines, int64_t *total, int64_t *before);

/* Decides between names and ids, and with that how sure a comment is. `width` is 0 if rows vary. */
void UseNames(Reading *reading, bool named, int width);
/* Keeps the first id that a spreadsheet seems to have rounded, for a warning. */
void NoteIfRounded(Reading *reading, Field id);
/* A name or an id to the id that is staged. Records a fault if it is bad. */
PetscErrorCode FieldToNode(Reading *reading, Scanner *scanner, Field field, uint64_t *id);
/* The same for a field from TakePlainFields. */
static inline PetscErrorCode PlainFieldToNode(Reading *reading, Scanner *scanner,
                                              const Field *field, uint64_t *id)
{
  if (!reading->records->named) return FieldToNode(reading, scanner, *field, id);
  Buffer *staged = &reading->staged_names;
  if (PetscUnlikely(sizeof(Name) >= staged->capacity - staged->size))
    PetscCall(BufferReserve(staged, sizeof(Name)));
  *(Name *)(staged->data + staged->size) = (Name){field->text, field->length};
  staged->size += sizeof(Name);
  *id = 0;
  return PETSC_SUCCESS;
}

/* Records a fault if the id lies outside the nodes that the user named. */
static inline void CheckInRange(const Reading *reading, Scanner *scanner, uint64_t id)
{
  const IdRange *nodes = &reading->settings->nodes;
  if (nodes->given && (id < nodes->first || id > nodes->last))
    ScannerFail(scanner, "node %" PRIu64 " is outside --nodes %" PRIu64 ":%" PRIu64, id,
                nodes->first, nodes->last);
}

/* Adds a record's ids, or records a fault if one lies outside the nodes that the user named. */
static inline PetscErrorCode StageIds(Reading *reading, Scanner *scanner, const uint64_t *ids,
                                      int count)
{
  for (int i = 0; reading->settings->nodes.given && i < count; i++)
    CheckInRange(reading, scanner, ids[i]);
  return BufferAppend(&reading->staged, ids, (size_t)count * sizeof *ids);
}

/* A matrix is a graph's adjacency matrix or a tensor's unfolding. Returns the records' width, or 0
   if it has the wrong shape, for which ShapeRule gives the reason. */
int UnfoldedWidth(const Reading *reading, uint64_t rows, uint64_t columns);
const char *ShapeRule(const Reading *reading);
/* Adds an entry of such a matrix unless it is 0, or records a fault if it is no weight. Row and
   column count from 0, and the ids from the first declared one. */
PetscErrorCode StageUnfolded(Reading *reading, Scanner *scanner, uint64_t nodes, uint64_t row,
                             uint64_t column, double value);

/* Reads a graph's weight if weights are used, and otherwise only judges it. Records a fault if it
   is bad. */
bool FieldToEdgeWeight(const Reading *reading, Scanner *scanner, Field field, double *weight);
/* Says that the input has weights, and what becomes of them. */
void DescribeWeights(Reading *reading);

/* Adds the weight of an edge whose ids are staged, if weights are used. */
static inline PetscErrorCode KeepEdgeWeight(Reading *reading, double weight)
{
  Records *records = reading->records;
  return records->model.is_weighted ? BufferAppend(&records->weights, &weight, sizeof weight)
                                    : PETSC_SUCCESS;
}

#endif
