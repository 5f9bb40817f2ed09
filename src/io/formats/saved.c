/* A saved graph as an input. It is only opened here: its rows are read when a solve needs them. */
#include "io/formats/format.h"

#include "io/stream/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MARK_BYTES = 32 };

/* One whose signature is damaged is known by its name, if it is no text. */
static bool LooksSaved(const char *name, const char *head, size_t size)
{
  return (size > 0 && memcmp(head, SAVED_SIGNATURE, PetscMin(size, 5)) == 0) ||
         (HasSuffix(name, ".mlpr") && size >= MARK_BYTES &&
          memcmp(head + 17, "\0\0\0\0\0\0", 6) == 0 && head[8] == 8);
}

static bool IsSaved(const TextInput *input)
{
  return LooksSaved(input->info.name, input->head.data, input->head.size);
}

/* Each rank opens the path for itself, so it may lead to a copy on each machine's own disk. */
static PetscErrorCode OpenIfSaved(Reading *reading, const char *path, bool *is_open)
{
  struct stat file;
  int64_t is_saved = 0;
  if (reading->context->rank == 0 && strcmp(path, "-") != 0 && stat(path, &file) == 0 &&
      S_ISREG(file.st_mode)) {
    char head[MARK_BYTES];
    const size_t size = PetscMin(sizeof head, (size_t)file.st_size);
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    is_saved =
        descriptor >= 0 && !ReadAllAt(descriptor, 0, head, size) && LooksSaved(path, head, size);
    if (descriptor >= 0) (void)close(descriptor);
  }
  PetscCall(MaxCounts(reading->context, &is_saved, 1));
  *is_open = is_saved;
  if (!is_saved) return PETSC_SUCCESS;
  TextPrepare(reading->context, path, NULL, &reading->input);
  reading->input.is_plain = true;
  return PETSC_SUCCESS;
}

/* The option that contradicts the file, or NULL. `fact` gets what the file is. */
static const char *FindContradiction(const ReadSettings *settings, const SavedGraph *graph,
                                     const char **fact)
{
  static const char *const weights[] = {"--weights check", "--weights ignore", "--weights use",
                                        "--weights triangles"};
  const SavedHeader *header = &graph->header;
  const bool is_directed = SavedHas(graph, SAVED_DIRECTED), is_named = SavedHas(graph, SAVED_NAMES);
  *fact = is_directed ? "is directed" : "is undirected";
  if (settings->names_directed && settings->directed != is_directed)
    return is_directed ? "--directed no" : "--directed";
  *fact = SavedHas(graph, SAVED_WEIGHTED)           ? "is weighted"
          : SavedHas(graph, SAVED_TRIANGLE_WEIGHTS) ? "is weighted by its triangles"
                                                    : "has no weights";
  if (settings->names_weights &&
      (SavedHas(graph, SAVED_WEIGHTED) != (settings->weights == WEIGHTS_USE) ||
       (SavedHas(graph, SAVED_TRIANGLE_WEIGHTS) && settings->weights != WEIGHTS_TRIANGLES)))
    return weights[settings->weights];
  *fact = is_named ? "has named nodes" : "has ids for its nodes";
  if (settings->names == (is_named ? CHOICE_NO : CHOICE_YES))
    return is_named ? "--names no" : "--names yes";
  if (settings->bipartite && !is_named) return "--bipartite";
  *fact = "has other nodes";
  const IdRange *range = &settings->nodes;
  const bool is_that_range = !SavedHas(graph, SAVED_NAMES | SAVED_SPARSE_IDS) &&
                             range->first == header->first_id &&
                             range->last - range->first + 1 == header->nodes;
  return range->given && !is_that_range ? "--nodes" : NULL;
}

static PetscErrorCode ReadSaved(Reading *reading)
{
  const TextInput *input = &reading->input;
  Records *records = reading->records;
  const char *fact;
  Require(
      reading->context, input->is_plain && strcmp(input->path, "standard input") != 0,
      "%s is a saved graph, which cannot be read packed or from a pipe; give it as a plain file",
      input->path);
  PetscCall(SavedOpen(reading->context, input->path, &records->saved));
  const SavedGraph *graph = records->saved;
  const char *option = FindContradiction(reading->settings, graph, &fact);
  Require(reading->context, !option,
          "the saved graph %s %s, which contradicts %s; leave that out, or convert the original "
          "with it",
          input->path, fact, option);
  records->model = (GraphModel){SavedHas(graph, SAVED_DIRECTED), SavedHas(graph, SAVED_WEIGHTED)};
  (void)snprintf(records->description, sizeof records->description, "saved graph, %s%s%s%s%s",
                 records->model.is_directed ? "directed" : "undirected",
                 records->model.is_weighted ? ", with weights" : "",
                 SavedHas(graph, SAVED_TRIANGLE_WEIGHTS) ? ", weighted by its triangles" : "",
                 SavedHas(graph, SAVED_NAMES) ? ", named nodes" : "",
                 SavedHas(graph, SAVED_CAPTIONS) ? ", with labels" : "");
  return Notice(reading->context, "opened %s: %s; %" PRIu64 " nodes, %" PRIu64 " %s", input->path,
                records->description, graph->header.nodes, graph->header.edges,
                records->model.is_directed ? "arcs" : "edges");
}

const Format saved_format = {.name = "mlpr",
                             .title = "a saved graph",
                             .sources = 1U << MLPR_SOURCE_GRAPH,
                             .is_marked = IsSaved,
                             .read = ReadSaved,
                             .takes = TAKES_NAMES,
                             .open = OpenIfSaved};
