/* Benson's simplices: NAME-nverts.txt has each hyperedge's size, and NAME-simplices.txt all their
   members, a number on each line. */
#ifndef MLPR_IO_FORMATS_BENSON_H
#define MLPR_IO_FORMATS_BENSON_H

#include "io/formats/format.h"

/* Collective. If the path is a folder with such files, or it or --member names one of them, opens
   the members' file as the reading's input, and notes where the sizes are. */
PetscErrorCode OpenIfBenson(Reading *reading, const char *path, bool *is_open);

#endif
