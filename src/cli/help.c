#include "cli/help.h"

#include "cli/arguments.h"

#include <stdio.h>
#include <string.h>

enum { MEANING_COLUMN = 32, PAGE_WIDTH = 100 };

/* A topic without a heading goes under the one before it. */
static const struct {
  const char *topic, *heading;
} sections[] = {
    {"input",
     "Input (exactly one; it may be compressed, a folder of parts, or - for standard input)"},
    {"file", "How to read it (found from the file, unless given), and to build its tensor"},
    {"build", NULL},
    {"problem", "Problem"},
    {"many", "Many solves from one build, into one table"},
    {"results", "Results"},
    {"method", "Method (the defaults need no tuning)"}};

/* Breaks it at blanks, if it is too long for one line. */
static void PrintMeaning(const char *text)
{
  while (strlen(text) > PAGE_WIDTH - MEANING_COLUMN) {
    const char *blank = memrchr(text, ' ', PAGE_WIDTH - MEANING_COLUMN + 1);
    if (!blank) break;
    printf("%.*s\n%*s", (int)(blank - text), text, MEANING_COLUMN, "");
    text = blank + 1;
  }
  printf("%s\n", text);
}

static void PrintOption(const char *topic, const char *name, const char *value, const char *meaning,
                        void *wanted)
{
  if (strcmp(topic, wanted) != 0) return;
  printf("  --");
  for (const char *letter = name; *letter; letter++) putchar(*letter == '_' ? '-' : *letter);
  printf(" %-*s ", MEANING_COLUMN - (int)(strlen("  --  ") + strlen(name)), value);
  PrintMeaning(meaning);
}

void PrintHelp(void)
{
  printf("Multilinear PageRank: finds x = alpha P x^(m-1) + (1 - alpha) v.\n"
         "  [mpirun -n N] mlpr solve INPUT [OPTION...]   solve, and show the top nodes\n"
         "  [mpirun -n N] mlpr info INPUT [OPTION...]    show what the input holds\n"
         "  [mpirun -n N] mlpr convert INPUT --output NAME.mlpr   save a graph, for fast loading\n"
         "  [mpirun -n N] mlpr generate SPEC [--output FILE]\n"
         "  mlpr check INPUT [OPTION...]                 check a solve's options and files\n"
         "  mlpr table [--output FILE] < ROWS            gather reports into one table\n"
         "  mlpr --help | --version\n");
  for (size_t i = 0; i < sizeof sections / sizeof *sections; i++) {
    if (sections[i].heading) printf("\n%s\n", sections[i].heading);
    ListOptions(PrintOption, (void *)sections[i].topic);
  }
  printf("\n--some-name V is PETSc's -mlpr_some_name V, so -options_file and -log_view work too.\n"
         "Exit status: 0 converged, 2 bad usage or input, 3 not converged, 75 stopped by a signal, "
         "else 1.\n");
}
