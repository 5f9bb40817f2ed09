/* Looks at the records that were read for signs of a misread, and warns of them. All collective. */
#ifndef MLPR_IO_FORMATS_AUDIT_H
#define MLPR_IO_FORMATS_AUDIT_H

#include "io/formats/format.h"

/* Does nothing if the doubt is empty. */
PetscErrorCode WarnOf(const Reading *reading, const char *doubt);

/* A missing value or a rounded id as a node, and a name that may be a line commented out. */
PetscErrorCode WarnOfOddNodes(const Reading *reading);

/* A folder NAME=VALUE holds a column that its files lack. */
PetscErrorCode WarnOfFolderColumn(const Reading *reading);

/* Files that are neither named alike nor under one header may be no parts of one table. */
PetscErrorCode WarnOfUnlikeParts(const Reading *reading);

/* Do the first few of these nodes occur just once each, in all the records? */
PetscErrorCode AreLoneNodes(const Reading *reading, const Field *nodes, int count, bool *are_lone);
PetscErrorCode WarnOfLoneFirstRow(const Reading *reading);

/* Does a node of the sample's edges occur, anywhere, at the other end of an edge? */
PetscErrorCode DoEndsMeet(const Reading *reading, const int columns[2], bool *meet);

#endif
