#include "io/results/petsc_vec.h"

#include "io/formats/petsc_binary.h"
#include "io/results/output.h"
#include "io/stream/big_endian.h"

bool IsPetscVec(const TextInput *input)
{
  return BinaryIndexSize(input, VEC_FILE_CLASSID) > 0;
}

PetscErrorCode PetscVecRead(TextInput *input, const NodeTable *nodes, double *values)
{
  const Context *context = input->context;
  const size_t size = BinaryIndexSize(input, VEC_FILE_CLASSID);
  const uint64_t length = LoadBigEndian(input->head.data + size, size);
  Buffer bytes = {0};
  PetscCall(TextMakeSeekable(input));
  PetscCall(BinaryCheckEnd(input, size, 2.0 * (double)size + 8 * (double)length));
  Require(context, length == (uint64_t)PartitionSize(&nodes->layout),
          "%s has %" PRIu64 " entries, but there are %" PRId64 " nodes", input->path, length,
          PartitionSize(&nodes->layout));
  const PetscErrorCode status =
      TextReadOwnRange(input, (int64_t)(2 * size + 8 * nodes->layout.first),
                       8 * PartitionOwnSize(&nodes->layout), &bytes);
  for (size_t place = 0; !status && place < bytes.size / 8; place++)
    values[place] = LoadReal(bytes.data + 8 * place);
  PetscCall(BufferFree(&bytes));
  return status;
}

PetscErrorCode PetscVecWrite(const Context *context, const NodeTable *nodes, const char *path,
                             const double *values)
{
  Buffer bytes = {0};
  if (context->rank == 0) {
    PetscCall(AppendBigEndian(&bytes, VEC_FILE_CLASSID, sizeof(PetscInt)));
    PetscCall(AppendBigEndian(&bytes, (uint64_t)PartitionSize(&nodes->layout), sizeof(PetscInt)));
  }
  PetscCall(AppendReals(&bytes, values, (size_t)PartitionOwnSize(&nodes->layout)));
  const PetscErrorCode status = OutputWrite(context, path, &bytes);
  PetscCall(BufferFree(&bytes));
  return status;
}
