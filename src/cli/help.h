/* The text of --help. The man page and jobs/submit.sh are made from it, or read it. */
#ifndef MLPR_CLI_HELP_H
#define MLPR_CLI_HELP_H

void PrintHelp(void);

#endif
