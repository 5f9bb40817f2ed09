/* What a file format's reader works with. To add a format, write one file and add a row to the
   table in read.c. */
#ifndef MLPR_IO_FORMATS_FORMAT_H
#define MLPR_IO_FORMATS_FORMAT_H

#include "io/formats/pieces.h"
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
  Buffer sided_name; /* see SidedNameToNode */
  Pieces pieces;
  char rounded_id[NUMBER_TEXT_SIZE];         /* one that this rank has met */
  char details[256];                         /* what was understood, for the user */
  char sibling_names[2][PETSC_MAX_PATH_LEN]; /* for a format of two files; or empty */
} Reading;

/* The settings that a format has a use for. */
enum {
  TAKES_TABLE = 1,
  TAKES_NAMES = 2,
  TAKES_COLUMNS = 4,
  TAKES_COUNTS = 8,
  TAKES_VARIABLE = 16,
  TAKES_SIDES = 32,
  TAKES_MATRIX = 64 /* sides for a graph, and columns for a hypergraph */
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
  /* Does the file say that it is of this format, by its first bytes or its name? That is asked
     whatever the input is meant to be. NULL if the format has no such mark. */
  bool (*is_marked)(const TextInput *input);
  /* Else, does its head look so? This is asked only for the sources that the format can be. */
  bool (*resembles)(const TextInput *input);
  /* Collective. Sets the records' width, and adds them with the ids that the file uses. */
  PetscErrorCode (*read)(Reading *reading);
  unsigned takes; /* a format that takes no table cannot come in parts */
  LineContent lines;
  /* Whether it may be chosen beside these settings, unless --format names it. NULL if always. */
  bool (*suits)(const ReadSettings *settings);
  /* Collective. For a format of several files: opens the input, if the path leads to such. */
  PetscErrorCode (*open)(Reading *reading, const char *path, bool *is_open);
} Format;

/* A graph that is there only with --bipartite, of hyperedges and their members. */
#define AS_BIPARTITE_GRAPH (1U << 31)
#define AS_ANY_MATRIX                                                                              \
  (1U << MLPR_SOURCE_GRAPH | 1U << MLPR_SOURCE_TENSOR | 1U << MLPR_SOURCE_HYPERGRAPH)

enum { FORMAT_COUNT = 18 };

/* One that the file is marked as is taken, or else the first that fits. */
extern const Format *const formats[FORMAT_COUNT];
extern const Format benson_format, edge_list_format, gmt_format, hif_format, hmetis_format,
    hyperedges_format, matlab_format, matrix_market_format, memberships_format, metis_format,
    npy_format, npz_format, petsc_format, saved_format, sequences_format, sif_format, tns_format,
    webgraph_format;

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
/* The node "left:NAME" or "right:NAME" of a bipartite graph. */
PetscErrorCode SidedNameToNode(Reading *reading, Scanner *scanner, bool is_right, Field name,
                               uint64_t *id);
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

/* Reads a graph's weight if weights are used, and otherwise only judges it. Records a fault if it
   is bad. */
bool FieldToEdgeWeight(const Reading *reading, Scanner *scanner, Field field, double *weight);
/* Records a fault unless this is a weight, or weights are ignored. `what` names it. */
bool CheckEdgeWeight(const Reading *reading, Scanner *scanner, double weight, const char *what);
/* Says that the input has weights, and what becomes of them. */
void DescribeWeights(Reading *reading);

/* As EndList, for the list on the line that the scanner is at. */
PetscErrorCode EndListOfLine(Reading *reading, const Scanner *scanner, int64_t length,
                             double weight);

/* Adds the weight of an edge whose ids are staged, if weights are used. */
static inline PetscErrorCode KeepEdgeWeight(Reading *reading, double weight)
{
  Records *records = reading->records;
  return records->model.is_weighted ? BufferAppend(&records->weights, &weight, sizeof weight)
                                    : PETSC_SUCCESS;
}

#endif
