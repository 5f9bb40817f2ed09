/* The steps of a local solve. Each does nothing more once the space has a status. */
#ifndef MLPR_LOCAL_STEPS_H
#define MLPR_LOCAL_STEPS_H

#include "local/space.h"

typedef struct {
  double damping;    /* alpha (1 - beta) */
  double relaxation; /* the share of a remainder that a push takes; above 1 it anticipates what will
                        come back */
  double epsilon;
} PushRule;

/* Pushes once from each node whose remainder exceeds epsilon times its degree. Gives false if there
   was none. */
bool Sweep(LocalSpace *space, const PushRule *rule);

/* The tensor's term. An open edge has sent an amount, in equal shares, to its common neighbours. */
typedef struct {
  double factor; /* 2 alpha beta: the edge of j and k is to send this times x_j x_k */
  double step;   /* the share of what is missing that a round sends */
  double sent;   /* by all edges */
} TensorTerm;

/* Opens the edges that should send more than epsilon times their ends' lesser degree. */
void OpenEdges(LocalSpace *space, const TensorTerm *term, double epsilon);
/* Brings the open edges up to date, where they are off by more than epsilon for each common
   neighbour. Gives false if none is. */
bool SendAlongEdges(LocalSpace *space, TensorTerm *term, double epsilon);

/* Cuts the result's scores down to the community. */
void FindCommunity(LocalSpace *space, LocalResult *result);

#endif
