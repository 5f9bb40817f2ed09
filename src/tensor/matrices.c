/* The tensor as Mats in the user numbering: its unfolding, and its contraction with a vector. */
#include "tensor/kind.h"

#include "base/halo.h"
#include "base/shell_mat.h"

static const char fibres_key[] = "MLPRFibres";

/* What an unfolding's Mat carries, to form its products. */
typedef struct {
  MLPRTensor tensor;
  Buffer factors; /* order - 1 for each own column: user numbers, and then those of the halo */
  PetscInt columns;
  Halo halo;
  Vec internal; /* of a shell */
} Fibres;

static PetscErrorCode DestroyFibres(ContainerData data)
{
  Fibres *fibres = CONTAINED(data);
  PetscCall(MLPRTensorDestroy(&fibres->tensor));
  PetscCall(BufferFree(&fibres->factors));
  PetscCall(HaloDestroy(&fibres->halo));
  PetscCall(VecDestroy(&fibres->internal));
  PetscCall(PetscFree(fibres));
  return PETSC_SUCCESS;
}

static PetscErrorCode MultiplyUnfolding(void *data, bool transpose, Vec in, Vec out)
{
  const Fibres *fibres = data;
  MLPRTensor tensor = fibres->tensor;
  if (transpose) {
    PetscCall(TensorToInternal(tensor, in, fibres->internal));
    return tensor->kind->mats->multiply_rows(tensor, fibres->internal, out);
  }
  PetscCall(tensor->kind->mats->multiply_fibres(tensor, in, fibres->internal));
  return TensorToUser(tensor, fibres->internal, out);
}

static PetscErrorCode CreateUnfolding(Fibres *fibres, PetscContainer container, Triplets *entries,
                                      Mat *unfolding, IS *list)
{
  MLPRTensor tensor = fibres->tensor;
  const Context *context = &tensor->context;
  const PetscInt own_rows = (PetscInt)PartitionOwnSize(&tensor->nodes.layout),
                 width = tensor->traits.order - 1;
  PetscCall(tensor->kind->mats->list_fibres(tensor, &fibres->factors, entries));
  const int64_t count = (int64_t)(fibres->factors.size / sizeof(PetscInt));
  int64_t total = count;
  PetscCall(SumCounts(context, &total, 1));
  Require(context, (list ? total : total / width) < LARGEST_INDEX,
          "%" PRId64 " fibres need a PETSc with 64-bit indices", total / width);
  fibres->columns = (PetscInt)(count / width);
  if (tensor->kind->mats->multiply_fibres)
    PetscCall(TensorCreateInternalVec(tensor, &fibres->internal));
  PetscCall(
      tensor->kind->mats->multiply_fibres
          ? ShellMatCreate(own_rows, fibres->columns, MultiplyUnfolding, true, container, unfolding)
          : TripletsToMat(context, entries, own_rows, fibres->columns, unfolding));
  PetscCall(BufferReserve(&fibres->factors, 1));
  PetscInt *factors = (PetscInt *)fibres->factors.data;
  if (list)
    PetscCall(ISCreateGeneral(context->comm, (PetscInt)count, factors, PETSC_COPY_VALUES, list));
  return HaloCreate(context, &tensor->nodes.layout, factors, count, &fibres->halo);
}

static PetscErrorCode CheckHasEntries(MLPRTensor tensor)
{
  PetscCall(TensorCheckReady(tensor));
  PetscCheck(tensor->traits.has_entries, tensor->context.comm, PETSC_ERR_ARG_WRONG,
             "a tensor that is the caller's product has no entries to make a matrix of");
  return TensorPrepare(tensor);
}

PetscErrorCode MLPRTensorCreateUnfolding(MLPRTensor tensor, Mat *unfolding, IS *fibres)
{
  Fibres *carried;
  PetscContainer container;
  Triplets entries = {0};
  PetscCall(CheckHasEntries(tensor));
  PetscCall(
      ContainerCreate(tensor->context.comm, sizeof *carried, DestroyFibres, &carried, &container));
  PetscCall(PetscObjectReference((PetscObject)tensor));
  carried->tensor = tensor;
  const PetscErrorCode status = CreateUnfolding(carried, container, &entries, unfolding, fibres);
  if (!status)
    PetscCall(PetscObjectCompose((PetscObject)*unfolding, fibres_key, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscCall(TripletsFree(&entries));
  return status;
}

static PetscErrorCode GetFibres(Mat unfolding, Vec products, Fibres **fibres)
{
  PetscObject container;
  PetscInt size;
  PetscCall(PetscObjectQuery((PetscObject)unfolding, fibres_key, &container));
  PetscCheck(container, PetscObjectComm((PetscObject)unfolding), PETSC_ERR_ARG_WRONG,
             "the Mat is not from MLPRTensorCreateUnfolding");
  PetscCall(PetscContainerGetPointer((PetscContainer)container, (void **)fibres));
  const Context *context = &(*fibres)->tensor->context;
  PetscCall(CheckSameRanks(context, (PetscObject)products));
  PetscCall(VecGetLocalSize(products, &size));
  int64_t differs = size != (*fibres)->columns;
  PetscCall(MaxCounts(context, &differs, 1));
  PetscCheck(!differs, context->comm, PETSC_ERR_ARG_SIZ,
             "the products need the layout of the unfolding's columns; see MatCreateVecs");
  return PETSC_SUCCESS;
}

PetscErrorCode MLPRUnfoldingFormProducts(Mat unfolding, Vec x, Vec products)
{
  Fibres *fibres;
  double *values, *product;
  PetscCall(GetFibres(unfolding, products, &fibres));
  PetscCall(TensorCheckUserVec(fibres->tensor, x));
  PetscCall(NewArray(HaloSize(&fibres->halo), &values));
  PetscCall(HaloFetchVec(&fibres->halo, x, values));
  PetscCall(VecGetArrayWrite(products, &product));
  const int32_t *factor = (const int32_t *)fibres->factors.data;
  for (PetscInt column = 0; column < fibres->columns; column++) {
    product[column] = 1;
    for (int mode = 1; mode < fibres->tensor->traits.order; mode++)
      product[column] *= values[*factor++];
  }
  PetscCall(PetscFree(values));
  return VecRestoreArrayWrite(products, &product);
}

PetscErrorCode MLPRTensorCreateContraction(MLPRTensor tensor, Vec x, Mat *contraction)
{
  const PetscInt own = (PetscInt)PartitionOwnSize(&tensor->nodes.layout);
  Triplets entries = {0};
  Vec internal;
  PetscCall(CheckHasEntries(tensor));
  PetscCall(TensorCheckUserVec(tensor, x));
  PetscCall(TensorCreateInternalVec(tensor, &internal));
  PetscCall(TensorToInternal(tensor, x, internal));
  PetscErrorCode status = tensor->kind->mats->list_contraction(tensor, internal, &entries);
  if (!status) status = TripletsToMat(&tensor->context, &entries, own, own, contraction);
  PetscCall(VecDestroy(&internal));
  PetscCall(TripletsFree(&entries));
  return status;
}
