/* The file of --labels, which gives nodes a caption beside their id or name. Both collective. */
#ifndef MLPR_IO_RESULTS_CAPTIONS_H
#define MLPR_IO_RESULTS_CAPTIONS_H

#include "io/nodes/node_table.h"

/* They replace any that the table has. `block_size` is TextOpen's. */
PetscErrorCode ReadCaptions(const Context *context, const char *path, int64_t block_size,
                            NodeTable *nodes);
/* Refuses a file that cannot be opened, or is no text. */
PetscErrorCode CheckCaptions(const Context *context, const char *path);

#endif
