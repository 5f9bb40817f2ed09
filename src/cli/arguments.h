/* The command line. "--some-name V" and "--some-name=V" are spellings of PETSc's
   "-mlpr_some_name V"; options with one dash are PETSc's own, and pass through. */
#ifndef MLPR_CLI_ARGUMENTS_H
#define MLPR_CLI_ARGUMENTS_H

#include <mlpr.h>

#include <stdbool.h>

enum { OPTION_NAME_SIZE = 128 };

typedef struct {
  const char *command; /* NULL if there is none */
  bool help, version;
  char mistake[256]; /* empty if there is none */

  int petsc_count;
  char **petsc_arguments;
  int option_count;
  struct {
    char name[OPTION_NAME_SIZE];
    const char *word, *value; /* the first as it was typed */
    bool is_input_file;
  } * options;
} Arguments;

/* The options that name the input. They are the program's own, and all others are the library's. */
typedef struct {
  const char *name, *value, *meaning;
  MLPRSource source;
} Input;

enum { INPUT_COUNT = 5 };
extern const Input inputs[INPUT_COUNT];

/* Needs no MPI. Returns false if there is no memory. */
bool ParseArguments(int count, char **words, Arguments *arguments);
/* As MLPRListOptions, with the inputs first, under the topic "input". */
void ListOptions(MLPROptionVisitor visit, void *data);
bool NamesOptionsFile(const char *option);
/* Notes a mistake where PETSc would stop with a trace. Only rank 0 reads these files. */
void CheckOptionsFiles(Arguments *arguments);
void FreeArguments(Arguments *arguments);

#endif
