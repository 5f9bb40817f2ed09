/* Tensors from the caller's arrays: of entries, edges, sequences or hyperedges. */
#include "tensor/kind.h"

#include <math.h>

typedef struct {
  PetscInt order, own_nodes, nodes;
  int64_t count;
  const PetscInt *indices, *targets;
  const int64_t *lengths;
  const double *weights;
} Arrays;

/* Checks and appends the records of one rank. */
typedef struct {
  MLPRTensor tensor;
  Records *records;
  const char *noun;
  int64_t record;
  Buffer staged;
  Fault fault;
} Intake;

static inline PetscErrorCode TakeIndex(Intake *intake, PetscInt index)
{
  const uint64_t id = (uint64_t)index;
  if (PetscUnlikely(index < 0 || index >= TensorNodes(intake->tensor)))
    FaultSet(&intake->fault,
             "%s %" PRId64 " of rank %d has the index %" PetscInt_FMT ", which is no node",
             intake->noun, intake->record, intake->tensor->context.rank, index);
  return BufferAppend(&intake->staged, &id, sizeof id);
}

static PetscErrorCode TakeWeight(Intake *intake, const double *weights)
{
  const double weight = weights ? weights[intake->record] : 1;
  if (!(isfinite(weight) && weight >= 0))
    FaultSet(&intake->fault,
             "%s %" PRId64 " of rank %d has the weight %g, which is negative or not finite",
             intake->noun, intake->record, intake->tensor->context.rank, weight);
  return BufferAppend(&intake->records->weights, &weight, sizeof weight);
}

static PetscErrorCode FinishIntake(Intake *intake)
{
  PetscCall(IdListTake(&intake->records->ids, &intake->staged));
  PetscCall(BufferFree(&intake->staged));
  return FaultAgree(&intake->tensor->context, &intake->fault);
}

static PetscErrorCode ListEntries(MLPRTensor tensor, const void *input, Records *records)
{
  const Arrays *given = input;
  const PetscInt *index = given->indices;
  Intake intake = {.tensor = tensor, .records = records, .noun = "entry"};
  PetscCall(TensorDeclareNodes(tensor, given->order, given->own_nodes, given->nodes));
  records->width = (int)given->order;
  for (; intake.record < given->count && !intake.fault.code; intake.record++) {
    for (int mode = 0; mode < records->width; mode++) PetscCall(TakeIndex(&intake, *index++));
    PetscCall(TakeWeight(&intake, given->weights));
    PetscCall(IdListTakeIfFull(&records->ids, &intake.staged));
  }
  return FinishIntake(&intake);
}

PetscErrorCode MLPRTensorSetEntries(MLPRTensor tensor, PetscInt order, PetscInt own_nodes,
                                    PetscInt nodes, int64_t count, const PetscInt *indices,
                                    const PetscReal *weights)
{
  const Arrays entries = {order, own_nodes, nodes, count, indices, .weights = weights};
  return TensorFill(tensor, MLPR_SOURCE_TENSOR, ListEntries, &entries);
}

static PetscErrorCode ListEdges(MLPRTensor tensor, const void *input, Records *edges)
{
  const Arrays *given = input;
  Intake intake = {.tensor = tensor, .records = edges, .noun = "edge"};
  const int choice = tensor->settings.read.weights;
  int64_t has_weights = given->weights && choice != WEIGHTS_IGNORE && choice != WEIGHTS_TRIANGLES;
  PetscCall(TensorDeclareNodes(tensor, 3, given->own_nodes, given->nodes));
  PetscCall(MaxCounts(&tensor->context, &has_weights, 1));
  edges->width = 2;
  edges->model = GraphModelOf(&tensor->settings.read);
  edges->model.is_weighted |= has_weights;
  for (; intake.record < given->count && !intake.fault.code; intake.record++) {
    PetscCall(TakeIndex(&intake, given->indices[intake.record]));
    PetscCall(TakeIndex(&intake, given->targets[intake.record]));
    if (has_weights) PetscCall(TakeWeight(&intake, given->weights));
    PetscCall(IdListTakeIfFull(&edges->ids, &intake.staged));
  }
  return FinishIntake(&intake);
}

PetscErrorCode MLPRTensorSetEdges(MLPRTensor tensor, PetscInt own_nodes, PetscInt nodes,
                                  int64_t count, const PetscInt *sources, const PetscInt *targets,
                                  const PetscReal *weights)
{
  const Arrays edges = {3, own_nodes, nodes, count, sources, targets, .weights = weights};
  return TensorFill(tensor, MLPR_SOURCE_GRAPH, ListEdges, &edges);
}

static PetscErrorCode TakeLists(MLPRTensor tensor, const Arrays *given, const double *weights,
                                const char *noun, Records *lists)
{
  const PetscInt *index = given->indices;
  const int rank = tensor->context.rank;
  Intake intake = {.tensor = tensor, .records = lists, .noun = noun};
  PetscCall(TensorDeclareNodes(tensor, 3, given->own_nodes, given->nodes));
  lists->width = 1;
  for (; intake.record < given->count && !intake.fault.code; intake.record++) {
    const int64_t length = given->lengths[intake.record];
    if (length < 0)
      FaultSet(&intake.fault, "%s %" PRId64 " of rank %d has the length %" PRId64, noun,
               intake.record, rank, length);
    if (length <= 0) continue;
    if (length > LARGEST_HYPEREDGE)
      PetscCall(NoteLongPlace(lists, "%s %" PRId64 " of rank %d", noun, intake.record, rank));
    for (int64_t i = 0; i < length; i++) PetscCall(TakeIndex(&intake, *index++));
    PetscCall(TakeWeight(&intake, weights));
    PetscCall(BufferAppend(&lists->lengths, &length, sizeof length));
    PetscCall(IdListTakeIfFull(&lists->ids, &intake.staged));
  }
  return FinishIntake(&intake);
}

static PetscErrorCode ListSequences(MLPRTensor tensor, const void *input, Records *paths)
{
  return TakeLists(tensor, input, ((const Arrays *)input)->weights, "sequence", paths);
}

PetscErrorCode MLPRTensorSetSequences(MLPRTensor tensor, PetscInt own_nodes, PetscInt nodes,
                                      int64_t count, const int64_t *lengths, const PetscInt *states,
                                      const PetscReal *counts)
{
  const Arrays paths = {0, own_nodes, nodes, count, states, .lengths = lengths, .weights = counts};
  return TensorFill(tensor, MLPR_SOURCE_SEQUENCES, ListSequences, &paths);
}

static PetscErrorCode ListHyperedges(MLPRTensor tensor, const void *input, Records *hyperedges)
{
  const int choice = tensor->settings.read.weights;
  const double *weights = choice == WEIGHTS_IGNORE ? NULL : ((const Arrays *)input)->weights;
  int64_t is_weighted = weights || choice == WEIGHTS_USE;
  PetscCall(MaxCounts(&tensor->context, &is_weighted, 1));
  hyperedges->model.is_weighted = is_weighted;
  return TakeLists(tensor, input, weights, "hyperedge", hyperedges);
}

PetscErrorCode MLPRTensorSetHyperedges(MLPRTensor tensor, PetscInt own_nodes, PetscInt nodes,
                                       int64_t count, const int64_t *sizes, const PetscInt *members,
                                       const PetscReal *weights)
{
  const Arrays hyperedges = {
      0, own_nodes, nodes, count, members, .lengths = sizes, .weights = weights};
  return TensorFill(tensor, MLPR_SOURCE_HYPERGRAPH, ListHyperedges, &hyperedges);
}
