cmake_minimum_required(VERSION 3.21)

file(READ include/mlpr_version.h version_header)
string(REGEX MATCH "MAJOR ([0-9]+).*MINOR ([0-9]+).*PATCH ([0-9]+)" version_match "${version_header}")
project(mlpr
  VERSION ${CMAKE_MATCH_1}.${CMAKE_MATCH_2}.${CMAKE_MATCH_3}
  DESCRIPTION "Multilinear PageRank on clusters"
  LANGUAGES C)

option(MLPR_BUILD_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(MLPR_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64)
set(c_options -Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wmissing-prototypes -fopenmp-simd)
add_compile_options("$<$<COMPILE_LANGUAGE:C>:${c_options}>" $<$<BOOL:${MLPR_WERROR}>:-Werror>)
# A parent project that names no build type would get us unoptimised, and ten times slower.
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES AND NOT CMAKE_C_FLAGS MATCHES "(^| )-O")
  message(STATUS "mlpr: no build type is set, so mlpr itself is built with ${CMAKE_C_FLAGS_RELEASE}")
  string(APPEND CMAKE_C_FLAGS " ${CMAKE_C_FLAGS_RELEASE}")
endif()
# GCC cannot see that PetscCall's error return is never 0, and so doubts every output argument.
add_compile_options($<$<COMPILE_LANG_AND_ID:C,GNU>:-Wno-maybe-uninitialized>)

include(GNUInstallDirs)
include(config/cmake/Dependencies.cmake)
include(config/cmake/Fortran.cmake)
add_subdirectory(src)
if(MLPR_HAS_FORTRAN)
  add_subdirectory(src/fortran)
endif()
include(config/cmake/Python.cmake)
include(config/cmake/Package.cmake)

if(MLPR_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
