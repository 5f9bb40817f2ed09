#include "cli/arguments.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A row with no name is a heading; one with no value is a flag; brackets make a value optional. */
static const struct {
  const char *name, *value, *meaning;
} options[] = {
    {NULL, NULL,
     "Input (exactly one; it may be compressed, a folder of parts, or - for standard input)"},
    {"graph", "FILE", "edge list, CSV, METIS, Matrix Market, MATLAB or PETSc"},
    {"tensor", "FILE", "lines of 'i j k ... weight', or an unfolding as a matrix"},
    {"sequences", "FILE", "a path of states on each line"},
    {"hypergraph", "FILE", "a hyperedge on each line, memberships, Benson's folder or HIF"},
    {"generate", "SPEC", "as geo:n=1000,degree=16 or tensor:n=10,order=3,seed=1"},
    {NULL, NULL, "How to read it (found from the file, unless given)"},
    {"order", "M", "of the tensor (3 for sequences)"},
    {"counts", "[yes|no]", "each sequence or hyperedge ends with its count"},
    {"nodes", "FIRST:LAST", "every id in this range is a node"},
    {"format", "F", "edges, metis, mtx, mat, petsc, sif, tns, hif, benson or hyperedges"},
    {"separator", "S", "tab, comma, semicolon, bar, space, or signs such as ' > '"},
    {"columns", "A,B[,W]", "an edge's nodes, or hyperedge and member; and the weight"},
    {"columns", "N|N-", "the column that holds a path, or its states from N on"},
    {"header", "[yes|no]", "the first row is a header"},
    {"names", "[yes|no]", "nodes are names, even if they look like numbers"},
    {"comments", "[yes|no]", "lines that start with # or % are comments"},
    {"directed", "[yes|no]", "a graph's edges keep their direction (no)"},
    {"bipartite", "[yes|no]", "an edge list's two columns are numbered apart (no)"},
    {"weights", "check|ignore|use", "refuse negative ones, or not; or weight the walk (check)"},
    {"variable", "NAME", "the array to take from a .mat file"},
    {"member", "NAME", "the file to take from an archive"},
    {"block-size", "BYTES", "what a rank reads at a time (1048576)"},
    {NULL, NULL, "Problem"},
    {"alpha", "A", "the chance of following the tensor, 0 to 1 (0.85)"},
    {"beta", "B", "the share of a graph's steps that follow triangles (0.5)"},
    {"largest-hyperedge", "N", "one with more members counts in the walk alone"},
    {"dangling", "teleport|walk|self", "where an empty fibre leads (teleport)"},
    {"teleport", "FILE", "v, as lines of a node and perhaps its weight (uniform)"},
    {"from", "NODE", "v is that node"},
    {"initial", "FILE", "the vector to start from (v)"},
    {"tol", "T", "the residual to reach, in the 1-norm (1e-8)"},
    {"residual", "auto|exact", "may a proved bound on it spare the last pass? (auto)"},
    {NULL, NULL, "Many solves from one build, into one table"},
    {"from-each", "FILE", "a solve from each node of this list"},
    {"part", "I/N", "only the I-th of N shares of that list"},
    {"alphas", "A,B,...", "a solve for each of these"},
    {"betas", "A,B,...", "likewise, and for each pair"},
    {"block-width", "W", "the most solves that advance together (32, if they fit)"},
    {"runs", "FILE", "or separate solves: a line of -mlpr_ options for each"},
    {NULL, NULL, "Results"},
    {"output", "FILE", "the scores: TSV, or .csv, or a .petsc Vec"},
    {"keep", "K", "only the K highest of each solve (all)"},
    {"report", "FILE", "figures of the run, as JSON"},
    {"history", "FILE", "every residual, as CSV"},
    {"checkpoint", "FILE", "save there, and resume from there if it exists"},
    {"checkpoint-interval", "S", "the seconds between saves (600)"},
    {"remove-checkpoint", "[yes|no]", "once the scores have converged and are written (no)"},
    {"top", "K", "the nodes shown on screen (10)"},
    {"ranks", "N", "estimate the memory for so many ranks"},
    {"monitor", NULL, "print every residual"},
    {NULL, NULL, "Method (the defaults need no tuning)"},
    {"method", "M", "auto, sfpm, iom, continuation, or snes with -snes_type"},
    {"extrapolation", "E", "stea2, stea1 or none (stea2)"},
    {"gamma", "G", "the shift"},
    {"window", "2K", "the steps between restarts (8)"},
    {"cycles", "N", "the most restarts"},
    {"functional", "F", "difference, last, random or stochastic (difference)"},
    {"safeguard", "yes|no", "keep an extrapolated vector only if it is better (yes)"},
    {"seed", "S", "of a random functional (1)"},
    {"max-evaluations", "N", "the budget (100000)"},
    {"triangles", "T", "auto, stored, or recomputed to save memory (auto)"},
    {"group-size", "C", "the ranks that share a graph's rows (chosen)"},
    {"kernels", "K", "auto, portable, avx2 or avx512 (auto)"},
};

enum { OPTION_COUNT = sizeof options / sizeof *options };

void PrintHelp(void)
{
  printf("Multilinear PageRank: finds x = alpha P x^(m-1) + (1 - alpha) v.\n"
         "  [mpirun -n N] mlpr solve INPUT [OPTION...]   solve, and show the top nodes\n"
         "  [mpirun -n N] mlpr info INPUT [OPTION...]    show what the input holds\n"
         "  [mpirun -n N] mlpr generate SPEC [--output FILE]\n"
         "  mlpr check INPUT [OPTION...]                 check a solve's options and files\n"
         "  mlpr --help | --version\n");
  for (int i = 0; i < OPTION_COUNT; i++) {
    if (options[i].name)
      printf("  --%s %-*s %s\n", options[i].name, 26 - (int)strlen(options[i].name),
             options[i].value ? options[i].value : "", options[i].meaning);
    else
      printf("\n%s\n", options[i].meaning);
  }
  printf("\n--some-name V is PETSc's -mlpr_some_name V, so -options_file and -log_view work too.\n"
         "Exit status: 0 converged, 2 bad usage or input, 3 not converged, 75 stopped by a signal, "
         "else 1.\n");
}

static int FindOption(const char *name, size_t length)
{
  for (int i = 0; i < OPTION_COUNT; i++)
    if (options[i].name && strlen(options[i].name) == length &&
        strncmp(options[i].name, name, length) == 0)
      return i;
  return -1;
}

static void NoteMistake(Arguments *arguments, const char *before, const char *word,
                        const char *after)
{
  if (!arguments->mistake[0])
    (void)snprintf(arguments->mistake, sizeof arguments->mistake, "%s'%.100s'%s", before, word,
                   after);
}

/* Returns whether the next word was its value. */
static bool TakeLongOption(Arguments *arguments, const char *word, const char *next)
{
  const size_t length = strcspn(word + 2, "=");
  const int option = FindOption(word + 2, length);
  if (option < 0) {
    NoteMistake(arguments, "unknown option ", word, "");
    return false;
  }
  const char *wanted = options[option].value;
  const bool joined = word[2 + length] == '=';
  const bool takes_next = !joined && wanted && (wanted[0] != '[' || (next && next[0] != '-'));
  const char *value = takes_next ? next : "yes";
  if (joined) value = word + 3 + length;
  if (!value || !value[0] || (takes_next && strncmp(value, "--", 2) == 0)) {
    NoteMistake(arguments, "", word, " needs a value");
    return false;
  }
  char *name = arguments->options[arguments->option_count].name;
  (void)snprintf(name, sizeof arguments->options->name, "-mlpr_%s", options[option].name);
  for (char *dash = strchr(name + 1, '-'); dash; dash = strchr(dash, '-')) *dash = '_';
  arguments->options[arguments->option_count++].value = value;
  return takes_next;
}

static bool IsOptionName(const char *word)
{
  return word[0] == '-' && (word[1] == '-' || isalpha((unsigned char)word[1]));
}

static bool TakePetscOption(Arguments *arguments, char *word, char *next)
{
  const bool has_value = next && !IsOptionName(next);
  arguments->petsc_arguments[arguments->petsc_count++] = word;
  if (has_value) arguments->petsc_arguments[arguments->petsc_count++] = next;
  return has_value;
}

bool ParseArguments(int count, char **words, Arguments *arguments)
{
  *arguments = (Arguments){.petsc_count = 1};
  arguments->petsc_arguments = calloc((size_t)count + 1, sizeof *arguments->petsc_arguments);
  arguments->options = calloc((size_t)count, sizeof *arguments->options);
  if (!arguments->petsc_arguments || !arguments->options) return false;
  arguments->petsc_arguments[0] = words[0];
  for (int i = 1; i < count; i++) {
    if (strcmp(words[i], "--help") == 0 || strcmp(words[i], "-h") == 0) {
      arguments->help = true;
    } else if (strcmp(words[i], "--version") == 0) {
      arguments->version = true;
    } else if (strncmp(words[i], "--", 2) == 0) {
      i += TakeLongOption(arguments, words[i], words[i + 1]);
    } else if (IsOptionName(words[i])) {
      i += TakePetscOption(arguments, words[i], words[i + 1]);
    } else if (!arguments->command) {
      arguments->command = words[i];
    } else if (strcmp(arguments->command, "generate") == 0 && strchr(words[i], ':')) {
      TakeLongOption(arguments, "--generate", words[i]);
    } else {
      NoteMistake(arguments, "unexpected argument ", words[i], "");
    }
  }
  return true;
}

bool NamesOptionsFile(const char *option)
{
  return strncmp(option, "-options_file", strlen("-options_file")) == 0;
}

void CheckOptionsFiles(Arguments *arguments)
{
  for (char **word = arguments->petsc_arguments + 1; *word; word++) {
    const char *path = word[1] && !IsOptionName(word[1]) ? word[1] : "";
    struct stat file;
    if (NamesOptionsFile(*word) &&
        (access(path, R_OK) != 0 || stat(path, &file) != 0 || S_ISDIR(file.st_mode)))
      NoteMistake(arguments, "cannot open the options file ", path, "");
  }
}

void FreeArguments(Arguments *arguments)
{
  free(arguments->petsc_arguments);
  free(arguments->options);
}
