/* Writes a graph's tensor as a saved graph. */
#include "tensor/graph/graph_tensor.h"

#include "graph/saved/rows.h"

static PetscErrorCode ListUsers(MLPRTensor tensor, PetscInt *users)
{
  const double *numbers;
  Vec internal;
  if (tensor->origin) return PetscArraycpy(users, tensor->origin, tensor->traits.own_nodes);
  PetscCall(TensorCreateUserNumbers(tensor, &internal));
  PetscCall(VecGetArrayRead(internal, &numbers));
  for (PetscInt node = 0; node < tensor->traits.own_nodes; node++)
    users[node] = (PetscInt)numbers[node];
  PetscCall(VecRestoreArrayRead(internal, &numbers));
  return VecDestroy(&internal);
}

static PetscErrorCode Write(MLPRTensor tensor, const char *path, GraphToSave *graph)
{
  const Context *context = &tensor->context;
  const GraphTensor *self = tensor->data;
  SavedHeader header = {.flags = tensor->summary.has_triangle_weights ? SAVED_TRIANGLE_WEIGHTS : 0,
                        .triangles = (uint64_t)self->triangles.total,
                        .records_fingerprint = tensor->fingerprint,
                        .tile_bytes = (uint64_t)self->storable_bytes};
  SavedWriter writer;
  PetscCall(DescribeSavedNodes(context, &tensor->nodes, &header));
  PetscCall(GraphPlanSaving(graph, !path, &header));
  PetscErrorCode status = SavedWriterBegin(context, path, &header, &writer);
  if (!status) status = SavedWriterAddNodes(&writer, &tensor->nodes);
  if (!status) status = GraphSaveRows(graph, &writer);
  PetscCall(SavedWriterEnd(&writer, status, &tensor->shared));
  if (!path) return PETSC_SUCCESS;
  return Notice(context, "saved the graph as %s, in %.1f MiB", path,
                (double)(writer.layout.body + writer.layout.body_bytes) / (1 << 20));
}

PetscErrorCode GraphTensorSave(MLPRTensor tensor, const char *path)
{
  const GraphTensor *self = tensor->data;
  PetscInt *users;
  PetscCall(NewArray(tensor->traits.own_nodes, &users));
  PetscCall(ListUsers(tensor, users));
  GraphToSave graph = {.graph = &self->graph,
                       .counts = &self->triangles.own.counts,
                       .users = users,
                       .has_weights = self->graph.model.is_weighted,
                       .exponents = self->exponents};
  const PetscErrorCode status = Write(tensor, path, &graph);
  PetscCall(PetscFree(graph.indices));
  PetscCall(PetscFree(users));
  return status;
}
