/* Coordinate tensors (.tns): a line for each entry, with its indices and then its weight. */
#include "io/format.h"

typedef struct {
  Reading *reading;
  uint64_t largest;
} Tensor;

static PetscErrorCode ParseBlock(Scanner *scanner, void *state)
{
  Tensor *tensor = state;
  Records *records = tensor->reading->records;
  const int order = records->width;
  while (NextRecord(scanner)) {
    Field fields[LARGEST_ORDER + 1];
    uint64_t indices[LARGEST_ORDER];
    double weight;
    const int count = TakeFields(scanner, fields, order + 1);
    if (count != order + 1) {
      ScannerFail(scanner, "the line has %d fields, but the first entry has %d", count, order + 1);
      break;
    }
    for (int mode = 0; mode < order && FieldToIndex(scanner, fields[mode], &indices[mode]);
         mode++) {
      if (indices[mode] == 0) ScannerFail(scanner, "indices count from 1");
      tensor->largest = PetscMax(tensor->largest, indices[mode]);
    }
    if (scanner->fault.code || !FieldToWeight(scanner, fields[order], &weight)) break;
    PetscCall(StageIds(tensor->reading, scanner, indices, order));
    PetscCall(BufferAppend(&records->weights, &weight, sizeof weight));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Read(Reading *reading)
{
  Tensor tensor = {.reading = reading};
  Scanner head = TextHead(&reading->input);
  const int order = NextRecord(&head) ? TakeFields(&head, NULL, 0) - 1 : 0;
  if (order < 2 || order > LARGEST_ORDER)
    ScannerFail(&head, "an entry is 2 to %d indices and a weight", LARGEST_ORDER);
  PetscCall(FaultAgree(reading->context, &head.fault));
  reading->records->width = order;
  PetscCall(ScanRecords(reading, ParseBlock, &tensor));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &tensor.largest, 1, MPI_UINT64_T, MPI_MAX,
                             reading->context->comm));
  reading->declared = (IdRange){true, 1, tensor.largest};
  return PETSC_SUCCESS;
}

const Format tns_format = {"coordinate tensor", 1U << MLPR_SOURCE_TENSOR, NULL, Read};
