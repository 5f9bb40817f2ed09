/* Reads PETSc options between PetscOptionsBegin and PetscOptionsEnd. A value that is malformed or
   out of range becomes a fault that names the option, so that the user gets one plain message.

   An option is declared only where it is read. To list them, for the program's help and for Python,
   the same code runs with a reader that shows each to a visitor, and finds none given. */
#ifndef MLPR_BASE_OPTIONS_H
#define MLPR_BASE_OPTIONS_H

#include "base/context.h"

/* As MLPRListOptions has them. */
#define TOPIC_FILE "file"
#define TOPIC_BUILD "build"
#define TOPIC_PROBLEM "problem"
#define TOPIC_MANY "many"
#define TOPIC_RESULTS "results"
#define TOPIC_METHOD "method"
#define TOPIC_LIBRARY "library"

#define YES_OR_NO "[yes|no]"

/* The meaning gains the default, where the value has one. A choice's `value` may be NULL, to show
   the choices there; a single letter has them follow the meaning. */
typedef struct {
  const char *name, *value, *meaning;
} Option;

typedef struct {
  OptionItems items;
  Fault fault;
  int given;               /* how many of the options so far were */
  const char *topic;       /* of the options that are read next */
  MLPROptionVisitor visit; /* NULL, unless they are only listed */
  void *data;
} OptionReader;

/* A value stays as it is where its option is not given. */
PetscErrorCode ReadRealOption(OptionReader *reader, Option option, double low, double high,
                              double *value);
PetscErrorCode ReadCountOption(OptionReader *reader, Option option, int64_t low, int64_t high,
                               int64_t *value);
enum { MOST_LISTED = 256 };

typedef struct {
  int count;
  double values[MOST_LISTED];
} RealList;

/* With commas between. */
PetscErrorCode ReadRealListOption(OptionReader *reader, Option option, double low, double high,
                                  RealList *list);
/* `choices` ends with NULL. */
PetscErrorCode ReadChoiceOption(OptionReader *reader, Option option, const char *const *choices,
                                int *choice);
PetscErrorCode ReadFlagOption(OptionReader *reader, Option option, bool *flag);
/* `text` is NULL or from PetscStrallocpy. */
PetscErrorCode ReadTextOption(OptionReader *reader, Option option, char **text);

#endif
