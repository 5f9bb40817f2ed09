/* Hashes of a problem's parts that do not depend on the ranks. Checkpoints store them, so none may
   ever change. All collective. */
#ifndef MLPR_IO_RESULTS_FINGERPRINT_H
#define MLPR_IO_RESULTS_FINGERPRINT_H

#include "io/formats/records.h"
#include "io/nodes/node_table.h"

/* Of the records in any order, and for a graph, of its edges in either direction. */
PetscErrorCode FingerprintRecords(const Context *context, const Records *records, uint64_t *hash);
PetscErrorCode FingerprintLabels(const Context *context, const NodeTable *nodes, uint64_t *hash);
PetscErrorCode FingerprintCaptions(const Context *context, const NodeTable *nodes, uint64_t *hash);
/* `values` has one for each of this rank's nodes. */
PetscErrorCode FingerprintValues(const Context *context, const NodeTable *nodes,
                                 const double *values, uint64_t *hash);

#endif
