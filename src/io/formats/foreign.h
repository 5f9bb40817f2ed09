/* Formats that mlpr does not read. Among names, their text would pass for data. */
#ifndef MLPR_IO_FORMATS_FOREIGN_H
#define MLPR_IO_FORMATS_FOREIGN_H

#include "io/text/input.h"

/* Collective. Refuses one by its name, with a way to convert it. */
PetscErrorCode RefuseForeignFormat(const TextInput *input, MLPRSource source);

/* Likewise for a file of --labels. */
PetscErrorCode RefuseForeignLabels(const TextInput *input);

#endif
