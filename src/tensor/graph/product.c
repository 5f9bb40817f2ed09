/* The product of a graph's tensor: x travels to the ranks that need it, and their sums back. */
#include "tensor/graph/graph_tensor.h"

/* How the values for the local nodes of a graph are laid out, and travel. */
typedef struct {
  PetscSF forest;
  MPI_Datatype lanes;
  size_t compensated, owned, local, all_owned; /* the values of so many nodes */
} Traffic;

static PetscErrorCode Fetch(const Traffic *traffic, Vec vector, double scale, double *values)
{
  const double *owned;
  double *ghosts = values + traffic->owned;
  PetscCall(VecGetArrayRead(vector, &owned));
  PetscCall(PetscSFBcastBegin(traffic->forest, traffic->lanes, owned, ghosts, MPI_REPLACE));
  PetscCall(PetscArraycpy(values, owned, traffic->owned));
  PetscCall(PetscSFBcastEnd(traffic->forest, traffic->lanes, owned, ghosts, MPI_REPLACE));
  for (size_t i = 0; scale != 1 && i < traffic->local; i++) values[i] *= scale;
  return VecRestoreArrayRead(vector, &owned);
}

static PetscErrorCode ZeroSums(const Traffic *traffic, const NodeSums *sums)
{
  PetscCall(PetscArrayzero(sums->values, traffic->local));
  PetscCall(PetscArrayzero(sums->errors, traffic->compensated));
  PetscCall(PetscArrayzero(sums->errors + traffic->owned, traffic->local - traffic->owned));
  return PETSC_SUCCESS;
}

static PetscErrorCode Return(const Traffic *traffic, const NodeSums *sums, Vec vector)
{
  double *y, *ghosts = sums->values + traffic->owned;
  for (size_t i = 0; i < traffic->compensated; i++) sums->values[i] += sums->errors[i];
  for (size_t i = traffic->owned; i < traffic->local; i++) sums->values[i] += sums->errors[i];
  PetscCall(VecGetArrayWrite(vector, &y));
  PetscCall(PetscArraycpy(y, sums->values, traffic->owned));
  PetscCall(PetscArrayzero(y + traffic->owned, traffic->all_owned - traffic->owned));
  PetscCall(PetscSFReduceBegin(traffic->forest, traffic->lanes, ghosts, y, MPI_SUM));
  PetscCall(PetscSFReduceEnd(traffic->forest, traffic->lanes, ghosts, y, MPI_SUM));
  return VecRestoreArrayWrite(vector, &y);
}

/* Fetches the factors for the nodes of `graph`, which is the tensor's own or its group's. */
static PetscErrorCode BeginPass(GraphTensor *self, const Graph *graph, Vec x, Vec direction,
                                Traffic *traffic, Pass *pass)
{
  const bool is_own = graph == &self->graph;
  const int32_t first_short = is_own ? self->first_short : 0;
  const size_t width = (size_t)WidthOf(x), most = width * GraphTensorMostNodes(self);
  *traffic = (Traffic){graph->forest,
                       traffic->lanes,
                       width * (size_t)first_short,
                       width * (size_t)graph->owned,
                       width * (size_t)GraphLocalCount(graph),
                       width * (size_t)graph->all_owned};
  LaneArray *values = is_own ? &self->x : &self->group_x;
  PetscCall(is_own ? GraphTensorSetWidth(self, (int)width) : LaneArrayResize(values, most));
  PetscCall(LaneArrayResize(&self->sums, most));
  PetscCall(LaneArrayResize(&self->errors, most));
  if (direction && !self->direction) PetscCall(NewZeroedArray(most, &self->direction));
  *pass = (Pass){(int)width,
                 values->values,
                 direction ? self->direction : values->values,
                 self->reciprocals,
                 {self->sums.values, self->errors.values, first_short, graph->owned - first_short}};
  PetscCall(Fetch(traffic, x, 1, values->values));
  if (direction) PetscCall(Fetch(traffic, direction, 2, self->direction));
  return ZeroSums(traffic, &pass->y);
}

/* Each edge that has a triangle gives half of a_j b_k + b_j a_k to both its ends, or if it is an
   arc, to its head. */
ALWAYS_INLINE void AddEdgeMasses(const Rows *rows, const Pass *pass, size_t width)
{
  const Graph *graph = rows->graph;
  for (int32_t j = 0; j < graph->owned; j++) {
    for (int64_t edge = graph->upper.start[j]; edge < graph->upper.start[j + 1]; edge++) {
      const int32_t port = graph->upper.nodes[edge], k = PortNode(port, GraphLocalCount(graph));
      const double share = rows->counts.narrow[edge] ? 0.5 : 0;
      const size_t at_j = (size_t)j * width, at_k = (size_t)k * width;
      double half[MOST_LANES];
      for (size_t lane = 0; lane < width; lane++)
        half[lane] = share * (pass->a[at_j + lane] * pass->b[at_k + lane] +
                              pass->b[at_j + lane] * pass->a[at_k + lane]);
      if (port == k) NodeSumsAdd(&pass->y, j, half, width);
      if (port != k || !graph->model.is_directed) NodeSumsAdd(&pass->y, k, half, width);
    }
  }
}

PetscErrorCode GraphTensorProduct(MLPRTensor tensor, Vec x, Vec direction, Vec y, Vec fibre_mass)
{
  GraphTensor *self = tensor->data;
  const int width = WidthOf(x);
  char activity[48];
  Traffic traffic;
  Pass pass;
  (void)snprintf(activity, sizeof activity, "tensor pass %" PRId64, tensor->pass_number);
  PetscCall(LaneTypeCreate(width, &traffic.lanes));
  PetscCall(BeginPass(self, self->triangles.lower_rows->graph, x, direction, &traffic, &pass));
  PetscCall(PassOverTriangles(&self->triangles, &pass, activity));
  PetscCall(Return(&traffic, &pass.y, y));
  if (self->graph.model.is_directed) PetscCall(VecScale(y, 0.5));
  if (fibre_mass) {
    PetscCall(BeginPass(self, &self->graph, x, direction, &traffic, &pass));
    if (width == 1)
      AddEdgeMasses(&self->triangles.own, &pass, 1);
    else
      WITH_LANES(width, AddEdgeMasses, &self->triangles.own, &pass);
    PetscCall(Return(&traffic, &pass.y, fibre_mass));
  }
  if (width == 1) PetscCall(LaneArrayFree(&self->sums));
  if (width == 1) PetscCall(LaneArrayFree(&self->errors));
  return LaneTypeFree(&traffic.lanes);
}
