/* `mlpr table`: the figures of many reports as one table. It needs no MPI, so a job script or a
   login node can run it. */
#ifndef MLPR_CLI_TABLE_H
#define MLPR_CLI_TABLE_H

#include "cli/arguments.h"

/* Returns the exit status. */
int TableCommand(const Arguments *arguments);

#endif
