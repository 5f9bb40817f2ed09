/* For formats that give a hyperedge in pieces: stages whose piece each one is. */
#ifndef MLPR_IO_FORMATS_PIECES_H
#define MLPR_IO_FORMATS_PIECES_H

#include "io/formats/records.h"

/* Starts zeroed. */
typedef struct {
  Buffer text, names, numbers;
} Pieces;

/* Says that the last `length` ids that were staged belong to this hyperedge. */
PetscErrorCode AddPiece(Pieces *pieces, Records *records, Field owner, int64_t length,
                        double weight);
/* Call it before the staged ids become a block. */
PetscErrorCode FlushPieces(Pieces *pieces, Records *records);
PetscErrorCode PiecesFree(Pieces *pieces);

#endif
