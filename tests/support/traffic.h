/* Watches the rounds of every exchange, through MPI's profiling interface. */
#ifndef MLPR_TESTS_TRAFFIC_H
#define MLPR_TESTS_TRAFFIC_H

#include <stdint.h>

/* Bytes, the same on all ranks. What a rank sends to itself counts too. */
typedef struct {
  double busiest, mean; /* receiver of a round, summed over the rounds */
  double largest_sent;  /* by one rank in one round */
} Rounds;

/* Returns what has been seen since the last call, and watches from now on. */
Rounds WatchRounds(void);

#endif
