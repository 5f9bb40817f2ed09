/* A tensor that is the caller's own product. Its internal numbering is the caller's. */
#include "tensor/kind.h"

#include <math.h>

typedef struct {
  MLPRProductFunction product;
  MLPRDerivativeFunction derivative;
  void *data;
  Vec *work;
} Shell;

/* A central difference. It is exact up to order 3, where the product is at most quadratic, so the
   step can be long enough for rounding not to matter. */
static PetscErrorCode CentralDifference(MLPRTensor tensor, Vec x, Vec direction, Vec y)
{
  Shell *self = tensor->data;
  double size, length;
  PetscCall(VecNorm(x, NORM_1, &size));
  PetscCall(VecNorm(direction, NORM_1, &length));
  if (length == 0) return VecZeroEntries(y);
  const double step = (tensor->traits.order <= 3 ? 1 : 1e-5) * (size > 0 ? size : 1) / length;
  if (!self->work) PetscCall(VecDuplicateVecs(x, 2, &self->work));
  PetscCall(VecWAXPY(self->work[0], step, direction, x));
  PetscCall(self->product(self->work[0], y, self->data));
  PetscCall(VecWAXPY(self->work[0], -step, direction, x));
  PetscCall(self->product(self->work[0], self->work[1], self->data));
  return VecAXPBY(y, -0.5 / step, 0.5 / step, self->work[1]);
}

static PetscErrorCode ShellProduct(MLPRTensor tensor, Vec x, Vec direction, Vec y, Vec fibre_mass)
{
  (void)fibre_mass;
  const Shell *self = tensor->data;
  if (!direction) return self->product(x, y, self->data);
  return self->derivative ? self->derivative(x, direction, y, self->data)
                          : CentralDifference(tensor, x, direction, y);
}

static PetscErrorCode DescribeShell(MLPRTensor tensor, Buffer *text)
{
  const Shell *self = tensor->data;
  return BufferPrintf(text, "storage          the caller's product, with %s\n",
                      self->derivative ? "its derivative" : "differences for its derivative");
}

static PetscErrorCode DestroyShell(MLPRTensor tensor)
{
  Shell *self = tensor->data;
  if (self->work) PetscCall(VecDestroyVecs(2, &self->work));
  PetscCall(PetscFree(tensor->data));
  return PETSC_SUCCESS;
}

static const TensorKind shell_kind = {
    .product = ShellProduct, .describe = DescribeShell, .destroy = DestroyShell};

PetscErrorCode MLPRTensorSetProduct(MLPRTensor tensor, PetscInt order, PetscInt own_nodes,
                                    PetscInt nodes, MLPRProductFunction product,
                                    MLPRDerivativeFunction derivative, void *data)
{
  Shell *self;
  PetscCall(TensorCheckEmpty(tensor));
  PetscCheck(product, tensor->context.comm, PETSC_ERR_ARG_NULL, "the product is NULL");
  PetscCall(TensorDeclareNodes(tensor, order, own_nodes, nodes));
  PetscCall(PetscNew(&self));
  *self = (Shell){product, derivative, data, NULL};
  tensor->data = self;
  tensor->kind = &shell_kind;
  tensor->traits.order = (int)order;
  tensor->traits.needs_shift = true;
  TensorMarkReady(tensor);
  return TensorKeepNumbering(tensor, &tensor->nodes.layout);
}
