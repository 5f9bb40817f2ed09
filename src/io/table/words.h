/* What the words of a header say. Case, and anything but letters and digits, is ignored. */
#ifndef MLPR_IO_TABLE_WORDS_H
#define MLPR_IO_TABLE_WORDS_H

#include "io/table/row.h"

typedef enum {
  ROLE_INDEX,
  ROLE_ROW_ID,
  ROLE_NODE,
  ROLE_PATH,
  ROLE_MEMBERS, /* of a hyperedge, all in one cell */
  ROLE_WEIGHT,
  ROLE_AMOUNT, /* the weight, where there can be only one number */
  ROLE_SIGN,   /* a number that may say whether an edge is for or against */
  ROLE_MEASURE,
  ROLE_TIME,
  ROLE_PERIOD,
  ROLE_RELATION,
  ROLE_PERSON,
  ROLE_THING,
  ROLES
} Role;

bool HasRole(Field name, Role role);
/* The column whose name fits the role best, or -1. */
int FindRole(const Row *names, Role role);
/* The column that the user means by a number from 1 or by a name, or -1. */
int FindColumn(const Row *names, Field given);

typedef enum {
  NAMED_NOT,
  NAMED_ALIKE,  /* such as "gene_a" and "gene_b", or "score1" and "score2" */
  NAMED_LIKELY, /* such as "start" and "end", which may as well be times */
  NAMED_SURELY
} Naming;

/* Finds the two columns that are named as a pair: where an edge starts, and where it ends. */
Naming FindNamedPair(const Row *names, int columns[2]);
bool IsEdgeHeader(const Row *row);
/* Are these the names of different kinds of node, as "userId" and "movieId"? */
bool NameTwoKinds(Field one, Field other);
/* Could it head a column in a table of groups and their members? */
bool NamesGroupColumn(Field name);

#endif
