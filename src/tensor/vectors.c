/* A tensor's vectors: between the two numberings, through its operations, and to and from files. */
#include "tensor/kind.h"

#include "base/events.h"
#include "base/halo.h"
#include "base/lanes.h"
#include "io/results/fingerprint.h"
#include "io/results/ranking.h"
#include "io/results/scores.h"

PetscErrorCode MLPRTensorCreateVec(MLPRTensor tensor, Vec *vector)
{
  const PetscInt own = (PetscInt)PartitionOwnSize(&tensor->nodes.layout);
  double *zeros;
  PetscCall(TensorCheckReady(tensor));
  PetscCall(VecCreateMPI(tensor->context.comm, own, (PetscInt)TensorNodes(tensor), vector));
  /* A vector that waits for the solution then takes no memory until the solve is over. */
  PetscCall(VecGetArray(*vector, &zeros));
  ReleasePages(zeros, (size_t)own * sizeof *zeros);
  return VecRestoreArray(*vector, &zeros);
}

PetscErrorCode TensorCreateBlock(MLPRTensor tensor, int width, Vec *block)
{
  return BlockCreate(tensor->context.comm, tensor->traits.own_nodes, (PetscInt)TensorNodes(tensor),
                     width, block);
}

PetscErrorCode TensorCreateInternalVec(MLPRTensor tensor, Vec *internal)
{
  return TensorCreateBlock(tensor, 1, internal);
}

PetscErrorCode TensorCheckUserVec(MLPRTensor tensor, Vec user)
{
  const Context *context = &tensor->context;
  const PetscInt *ranges;
  PetscCall(TensorCheckReady(tensor));
  PetscCall(CheckSameRanks(context, (PetscObject)user));
  PetscCall(VecGetOwnershipRanges(user, &ranges));
  for (int rank = 1; rank <= context->ranks; rank++)
    PetscCheck((uint64_t)ranges[rank] == tensor->nodes.layout.start[rank], context->comm,
               PETSC_ERR_ARG_SIZ,
               "the vector's rows on rank %d end at %" PetscInt_FMT
               ", and the tensor's at %" PRIu64,
               rank - 1, ranges[rank], tensor->nodes.layout.start[rank]);
  return PETSC_SUCCESS;
}

PetscErrorCode TensorKeepNumbering(MLPRTensor tensor, const Partition *rows)
{
  tensor->traits.own_nodes = (PetscInt)PartitionOwnSize(rows);
  PetscCall(NewArray(tensor->traits.own_nodes, &tensor->origin));
  for (PetscInt row = 0; row < tensor->traits.own_nodes; row++)
    tensor->origin[row] = (PetscInt)rows->first + row;
  return PETSC_SUCCESS;
}

/* Each internal node is a ghost of its user's. That halo is made on first use, which on a large run
   is after the solver's peak. */
static PetscErrorCode PrepareToRenumber(MLPRTensor tensor)
{
  if (tensor->to_user.forest) return PETSC_SUCCESS;
  PetscCall(HaloCreateFromNumbers(&tensor->context, &tensor->nodes.layout, tensor->origin,
                                  tensor->traits.own_nodes, &tensor->to_user));
  PetscCall(PetscFree(tensor->origin));
  return PETSC_SUCCESS;
}

PetscErrorCode TensorToInternal(MLPRTensor tensor, Vec user, Vec internal)
{
  const double *source;
  double *target;
  PetscCall(PrepareToRenumber(tensor));
  PetscCall(VecGetArrayRead(user, &source));
  PetscCall(VecGetArrayWrite(internal, &target));
  PetscCall(HaloFetch(&tensor->to_user, MPI_DOUBLE, 1, source, target));
  PetscCall(VecRestoreArrayRead(user, &source));
  return VecRestoreArrayWrite(internal, &target);
}

PetscErrorCode TensorToUser(MLPRTensor tensor, Vec internal, Vec user)
{
  const double *source;
  double *target;
  PetscCall(PrepareToRenumber(tensor));
  PetscCall(VecGetArrayRead(internal, &source));
  PetscCall(VecGetArrayWrite(user, &target));
  PetscCall(PetscArrayzero(target, PartitionOwnSize(&tensor->nodes.layout)));
  PetscCall(HaloReturn(&tensor->to_user, MPI_DOUBLE, 1, source, target));
  PetscCall(VecRestoreArrayRead(internal, &source));
  return VecRestoreArrayWrite(user, &target);
}

PetscErrorCode TensorCreateUserNumbers(MLPRTensor tensor, Vec *internal)
{
  const Partition *layout = &tensor->nodes.layout;
  double *numbers;
  Vec user;
  PetscCall(MLPRTensorCreateVec(tensor, &user));
  PetscCall(VecGetArrayWrite(user, &numbers));
  for (uint64_t node = layout->first; node < layout->end; node++)
    numbers[node - layout->first] = (double)node;
  PetscCall(VecRestoreArrayWrite(user, &numbers));
  PetscCall(TensorCreateInternalVec(tensor, internal));
  PetscCall(TensorToInternal(tensor, user, *internal));
  return VecDestroy(&user);
}

PetscErrorCode TensorProduct(MLPRTensor tensor, Vec x, Vec direction, Vec y, Vec fibre_mass)
{
  LOGGED(EVENT_PRODUCT, tensor->kind->product(tensor, x, direction, y, fibre_mass));
  return PETSC_SUCCESS;
}

PetscErrorCode TensorStandIn(MLPRTensor tensor, Vec x, Vec y, Vec slope)
{
  LOGGED(EVENT_STAND_IN, tensor->kind->stand_in(tensor, x, y, slope));
  return PETSC_SUCCESS;
}

PetscErrorCode TensorSumFibres(MLPRTensor tensor, Vec x, Vec y)
{
  LOGGED(EVENT_PROOF, tensor->kind->sum_fibres(tensor, x, y));
  return PETSC_SUCCESS;
}

void TensorNumberPass(MLPRTensor tensor, int64_t number)
{
  tensor->pass_number = number;
}

PetscErrorCode TensorWalk(MLPRTensor tensor, Vec x, Vec y)
{
  LOGGED(EVENT_WALK, tensor->kind->walk(tensor, x, y));
  return PETSC_SUCCESS;
}

PetscErrorCode TensorGradient(MLPRTensor tensor, Vec x, Vec z, Vec mass_weights, Vec y)
{
  LOGGED(EVENT_PRODUCT, tensor->kind->mats->gradient(tensor, x, z, mass_weights, y));
  return PETSC_SUCCESS;
}

PetscErrorCode TensorWalkTranspose(MLPRTensor tensor, Vec z, Vec y)
{
  LOGGED(EVENT_WALK, tensor->kind->mats->walk_transpose(tensor, z, y));
  return PETSC_SUCCESS;
}

PetscErrorCode MLPRTensorMult(MLPRTensor tensor, Vec x, Vec y)
{
  Vec internal_x, internal_y;
  PetscCall(TensorCheckUserVec(tensor, x));
  PetscCall(TensorCheckUserVec(tensor, y));
  PetscCall(TensorPrepare(tensor));
  PetscCall(TensorCreateInternalVec(tensor, &internal_x));
  PetscCall(VecDuplicate(internal_x, &internal_y));
  PetscCall(TensorToInternal(tensor, x, internal_x));
  PetscCall(TensorProduct(tensor, internal_x, NULL, internal_y, NULL));
  PetscCall(TensorToUser(tensor, internal_y, y));
  PetscCall(VecDestroy(&internal_x));
  return VecDestroy(&internal_y);
}

PetscErrorCode TensorReadScores(MLPRTensor tensor, const char *path, int64_t *skipped, Vec vector)
{
  double *values;
  PetscCall(TensorCheckUserVec(tensor, vector));
  PetscCall(VecGetArrayWrite(vector, &values));
  const PetscErrorCode status =
      ScoresRead(&tensor->context, &tensor->nodes, path, tensor->settings.read.block_size, skipped,
                 values, &tensor->has_summed_rows);
  PetscCall(VecRestoreArrayWrite(vector, &values));
  return status;
}

PetscErrorCode MLPRTensorReadVec(MLPRTensor tensor, const char *path, Vec vector)
{
  return TensorReadScores(tensor, path, NULL, vector);
}

PetscErrorCode TensorWriteScores(MLPRTensor tensor, const char *path, int64_t keep, Vec user)
{
  const double *values;
  PetscCall(VecGetArrayRead(user, &values));
  const PetscErrorCode status = ScoresWrite(&tensor->context, &tensor->nodes, path, keep, values);
  PetscCall(VecRestoreArrayRead(user, &values));
  return status;
}

PetscErrorCode TensorAppendScores(MLPRTensor tensor, Output *output, const RowStyle *style,
                                  Vec user)
{
  const double *values;
  PetscCall(VecGetArrayRead(user, &values));
  const PetscErrorCode status = ScoresAppend(output, &tensor->nodes, style, values);
  PetscCall(VecRestoreArrayRead(user, &values));
  return status;
}

PetscErrorCode MLPRTensorWriteVec(MLPRTensor tensor, const char *path, Vec vector)
{
  PetscCall(TensorCheckUserVec(tensor, vector));
  PetscCall(NodeTableCheck(&tensor->context, &tensor->nodes));
  return TensorWriteScores(tensor, path, 0, vector);
}

PetscErrorCode TensorListTop(MLPRTensor tensor, Vec user, int64_t count, double error,
                             TopList *list)
{
  const double *values;
  PetscCall(VecGetArrayRead(user, &values));
  PetscCall(ScoresListTop(&tensor->context, &tensor->nodes, values, count, error, list));
  return VecRestoreArrayRead(user, &values);
}

/* Each rank fills in the places of its own nodes. */
typedef struct {
  const double *own;
  uint64_t first;
  PetscInt *nodes;
  double *values;
} Highest;

static PetscErrorCode NoteHighest(int64_t place, int64_t position, Buffer *text, void *state)
{
  const Highest *highest = state;
  highest->nodes[position - 1] = (PetscInt)highest->first + (PetscInt)place;
  highest->values[position - 1] = highest->own[place];
  return BufferAppend(text, "", 0);
}

PetscErrorCode MLPRTensorListHighest(MLPRTensor tensor, Vec vector, PetscInt *count,
                                     PetscInt *nodes, PetscReal *values)
{
  const Context *context = &tensor->context;
  Highest highest = {.first = tensor->nodes.layout.first, .nodes = nodes, .values = values};
  int64_t ranked;
  PetscCall(TensorCheckUserVec(tensor, vector));
  PetscCheck(*count >= 0 && *count <= INT32_MAX - 1, context->comm, PETSC_ERR_ARG_OUTOFRANGE,
             "%" PetscInt_FMT " is no count", *count);
  PetscCall(VecGetArrayRead(vector, &highest.own));
  PetscCall(CountRanked(context, &tensor->nodes, highest.own, &ranked));
  *count = (PetscInt)PetscMin(*count, ranked);
  PetscCall(PetscArrayzero(nodes, *count));
  PetscCall(PetscArrayzero(values, *count));
  PetscCall(ListHighest(context, &tensor->nodes, highest.own, *count, NoteHighest, NULL, &highest));
  PetscCall(VecRestoreArrayRead(vector, &highest.own));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, nodes, (int)*count, MPIU_INT, MPI_SUM, context->comm));
  return SumReals(context, values, (int)*count);
}

PetscErrorCode TensorFingerprint(MLPRTensor tensor, uint64_t *records, uint64_t *labels)
{
  *records = tensor->fingerprint + tensor->summary.has_triangle_weights;
  return FingerprintLabels(&tensor->context, &tensor->nodes, labels);
}

PetscErrorCode TensorFingerprintCaptions(MLPRTensor tensor, uint64_t *hash)
{
  return FingerprintCaptions(&tensor->context, &tensor->nodes, hash);
}

PetscErrorCode TensorFingerprintVec(MLPRTensor tensor, Vec user, uint64_t *hash)
{
  const double *values;
  PetscCall(VecGetArrayRead(user, &values));
  PetscCall(FingerprintValues(&tensor->context, &tensor->nodes, values, hash));
  return VecRestoreArrayRead(user, &values);
}

bool TensorHasSummedRows(MLPRTensor tensor)
{
  return tensor->has_summed_rows;
}
