/* Shows the first records as they were understood, so that a user sees a misread that no rule has
   foreseen. Each name stands in brackets: [Ada Byron] [Bo] with weight 2 */
#ifndef MLPR_IO_FORMATS_EXAMPLES_H
#define MLPR_IO_FORMATS_EXAMPLES_H

#include "io/formats/records.h"

/* Collective. Fills the records' `examples`, before their ids become node numbers. */
PetscErrorCode DescribeFirstRecords(const Context *context, Records *records);

#endif
