/* The version of these headers. CMake reads it from here. */
#ifndef MLPR_VERSION_H
#define MLPR_VERSION_H

#define MLPR_VERSION_MAJOR 0
#define MLPR_VERSION_MINOR 4
#define MLPR_VERSION_PATCH 0

#endif
