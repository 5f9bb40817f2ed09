/* Looks for signs that lines of paths or hyperedges are something else. All collective. */
#ifndef MLPR_IO_FORMATS_LIST_AUDIT_H
#define MLPR_IO_FORMATS_LIST_AUDIT_H

#include "io/formats/format.h"
#include "io/table/path_layout.h"

/* Before the scan: tables that hold a hypergraph in a way that mlpr does not read. */
PetscErrorCode RefuseOtherShapes(const Reading *reading);
/* After it. The second is for all lists. */
PetscErrorCode AuditHyperedges(Reading *reading, const PathLayout *layout);
PetscErrorCode AuditPaths(const Reading *reading, const PathLayout *layout);

#endif
