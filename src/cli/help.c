#include "cli/help.h"

#include "cli/arguments.h"

#include <stdio.h>
#include <string.h>

enum { MEANING_COLUMN = 32, PAGE_WIDTH = 100 };

static const struct {
  const char *topic, *heading;
} sections[] = {
    {"input",
     "Input (exactly one; it may be compressed, a folder of parts, or - for standard input)"},
    {"file", "How to read the input (found from the file, unless you say)"},
    {"build", "How to build its tensor"},
    {"problem", "Problem"},
    {"many", "Many solves from one reading of the input"},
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
  printf(
      "Multilinear PageRank: PageRank for a surfer whose next step depends on its last two "
      "places,\n"
      "or more. In a graph, such a step follows a triangle.\n\n"
      "  mlpr solve INPUT [OPTION...]            find the scores, and show the top nodes\n"
      "  mlpr info INPUT [OPTION...]             show what the input holds\n"
      "  mlpr check INPUT [OPTION...]            check a solve's options and files, and load "
      "nothing\n"
      "  mlpr convert INPUT --output NAME.mlpr   save a graph, so that it loads fast\n"
      "  mlpr generate SPEC [--output FILE]      write a random input\n"
      "  mlpr table [--output FILE] < ROWS       gather reports into one table\n"
      "  mlpr --help | --version\n\n"
      "Put mpirun -n N before a command to run it on N ranks. Defaults are in brackets below.\n");
  for (size_t i = 0; i < sizeof sections / sizeof *sections; i++) {
    printf("\n%s\n", sections[i].heading);
    ListOptions(PrintOption, (void *)sections[i].topic);
  }
  printf("\n--some-name V is PETSc's -mlpr_some_name V, so -options_file and -log_view work too.\n"
         "Exit status: 0 converged, 2 bad usage or input, 3 not converged, 75 stopped by a signal, "
         "else 1.\n");
}
