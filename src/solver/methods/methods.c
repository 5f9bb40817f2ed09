#include "solver/methods/methods.h"

/* Checkpoints store a method's place, so new ones go at the end. */
const Method methods[METHOD_COUNT] = {
    {"auto", "sfpm", .solve = SolveAutomatically, .solve_block = SolveBlock},
    {"sfpm", "sfpm", .solve = SolveShifted},
    {"iom", "iom", .solve = SolveInnerOuter},
    {"continuation", "continuation", .solve = SolveByContinuation},
    {"snes", "snes", .solve = SolveWithAnySnes, .check_options = CheckSnesOptions,
     .takes_snes_options = true},
};
