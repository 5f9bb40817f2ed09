#include "cli/arguments.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const Input inputs[INPUT_COUNT] = {
    {"graph", "FILE", "an edge list, a saved graph, WebGraph, METIS, .npy or a matrix",
     MLPR_SOURCE_GRAPH},
    {"tensor", "FILE", "lines of 'i j k ... weight', or an unfolding as a matrix",
     MLPR_SOURCE_TENSOR},
    {"sequences", "FILE", "a path of states on each line", MLPR_SOURCE_SEQUENCES},
    {"hypergraph", "FILE", "a hyperedge on each line, memberships, Benson's folder or HIF",
     MLPR_SOURCE_HYPERGRAPH},
    {"generate", "SPEC", "a random input, such as geo:n=1000,degree=16", MLPR_SOURCE_GENERATED}};

void ListOptions(MLPROptionVisitor visit, void *data)
{
  for (int i = 0; i < INPUT_COUNT; i++)
    visit("input", inputs[i].name, inputs[i].value, inputs[i].meaning, data);
  (void)MLPRListOptions(visit, data); /* listing cannot fail */
}

typedef enum { OPTION_IS_UNKNOWN, TAKES_NO_VALUE, MAY_TAKE_VALUE, NEEDS_VALUE } OptionForm;

typedef struct {
  const char *name;
  OptionForm form;
  bool is_input_file;
} OptionSearch;

static void MatchOption(const char *topic, const char *name, const char *value, const char *meaning,
                        void *data)
{
  OptionSearch *search = data;
  (void)meaning;
  if (strcmp(name, search->name) != 0 || strcmp(topic, "library") == 0) return;
  search->is_input_file =
      strcmp(value, "FILE") == 0 && strcmp(topic, "results") != 0 && strcmp(name, "runs") != 0;
  if (!value[0])
    search->form = TAKES_NO_VALUE;
  else
    search->form = value[0] == '[' ? MAY_TAKE_VALUE : NEEDS_VALUE;
}

/* Writes PETSc's name for the option "--some-name" or "--some-name=V". */
static OptionSearch FindOption(const char *word, char name[OPTION_NAME_SIZE])
{
  const size_t length = strcspn(word + 2, "=");
  OptionSearch search = {name + strlen("-mlpr_"), OPTION_IS_UNKNOWN, false};
  (void)snprintf(name, OPTION_NAME_SIZE, "-mlpr_%.*s", (int)length, word + 2);
  for (char *dash = strchr(name + 1, '-'); dash; dash = strchr(dash, '-')) *dash = '_';
  if (!memchr(word + 2, '_', length)) ListOptions(MatchOption, &search);
  return search;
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
  const OptionSearch found = FindOption(word, arguments->options[arguments->option_count].name);
  const OptionForm form = found.form;
  if (form == OPTION_IS_UNKNOWN) {
    NoteMistake(arguments, "unknown option ", word, "");
    return false;
  }
  const char *equals = strchr(word, '=');
  const bool next_may_be_value = next && next[0] != '-';
  const bool takes_next =
      !equals && (form == NEEDS_VALUE || (form == MAY_TAKE_VALUE && next_may_be_value));
  const char *value = takes_next ? next : "yes";
  if (equals) value = equals + 1;
  if (!value || !value[0] || (takes_next && strncmp(value, "--", 2) == 0)) {
    NoteMistake(arguments, "", word, " needs a value");
    return false;
  }
  arguments->options[arguments->option_count].word = word;
  arguments->options[arguments->option_count].is_input_file = found.is_input_file;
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
