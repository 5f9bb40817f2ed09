#include "solver/methods/methods.h"

/* Checkpoints store a method's place, so new ones go at the end. */
const Method methods[METHOD_COUNT] = {
    {"auto", "sfpm", SolveAutomatically, NULL},
    {"sfpm", "sfpm", SolveShifted, NULL},
    {"iom", "iom", SolveInnerOuter, NULL},
    {"continuation", "continuation", SolveByContinuation, NULL},
    {"snes", "snes", SolveWithAnySnes, CheckSnesOptions},
};
