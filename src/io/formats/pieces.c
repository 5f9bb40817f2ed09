#include "io/formats/pieces.h"

#include "io/stream/big_endian.h"

PetscErrorCode AddPiece(Pieces *pieces, Records *records, Field owner, int64_t length,
                        double weight)
{
  /* In a table that is sorted by hyperedge, a piece is usually the whole. */
  if (pieces->names.size) {
    const size_t last = ((const Name *)(pieces->names.data + pieces->names.size))[-1].length;
    if (FieldsEqual(owner, (Field){pieces->text.data + pieces->text.size - last, last, false}) &&
        RealBits(weight) ==
            RealBits(((const double *)(records->weights.data + records->weights.size))[-1])) {
      ((int64_t *)(records->lengths.data + records->lengths.size))[-1] += length;
      return PETSC_SUCCESS;
    }
  }
  PetscCall(BufferAppend(&pieces->text, owner.text, owner.length));
  PetscCall(BufferAppend(&pieces->names, &(Name){NULL, owner.length}, sizeof(Name)));
  return EndList(records, length, weight);
}

PetscErrorCode FlushPieces(Pieces *pieces, Records *records)
{
  Name *names = (Name *)pieces->names.data;
  const size_t count = pieces->names.size / sizeof *names;
  for (size_t i = 0, at = 0; i < count; at += names[i++].length)
    names[i].text = pieces->text.data + at;
  PetscCall(BufferReserve(&pieces->numbers, count * sizeof(uint64_t)));
  PetscCall(NameSetAdd(&records->owner_names, count, names, (uint64_t *)pieces->numbers.data));
  pieces->numbers.size = count * sizeof(uint64_t);
  pieces->text.size = pieces->names.size = 0;
  return IdListTake(&records->owners, &pieces->numbers);
}

PetscErrorCode PiecesFree(Pieces *pieces)
{
  PetscCall(BufferFree(&pieces->text));
  PetscCall(BufferFree(&pieces->names));
  return BufferFree(&pieces->numbers);
}
