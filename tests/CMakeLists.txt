pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)

# Debian's python3-* packages serve only Debian's own interpreter, which may not be first on PATH.
find_program(PATH_PYTHON python3 NO_CACHE)
foreach(candidate /usr/bin/python3 ${PATH_PYTHON})
  execute_process(COMMAND ${candidate} -c "import scipy" RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
  if(NOT failed AND NOT python)
    set(python ${candidate})
  endif()
endforeach()

add_subdirectory(bench)
add_subdirectory(fuzz)
add_subdirectory(../docs/examples examples)

if(NOT CMOCKA_FOUND OR NOT python)
  message(STATUS "mlpr: no tests, for want of cmocka or SciPy; tests/run.sh installs them")
  return()
endif()

set(launch ${CMAKE_CURRENT_SOURCE_DIR}/support/launch.sh)
if(CMAKE_C_FLAGS MATCHES "sanitize=.*address")
  list(PREPEND launch env MLPR_SANITIZED=1)
endif()

add_library(test_support STATIC support/dense.c support/harness.c support/solving.c)
target_include_directories(test_support PUBLIC support)
target_link_libraries(test_support PUBLIC mlpr_objects PkgConfig::CMOCKA)

# unit/test_NAME.c, once for each of the given numbers of ranks.
function(add_unit_test name)
  add_executable(test_${name} unit/test_${name}.c)
  target_link_libraries(test_${name} PRIVATE test_support)
  foreach(ranks ${ARGN})
    add_test(NAME ${name}_on_${ranks}
             COMMAND ${launch} ${MPIEXEC_EXECUTABLE} -n ${ranks} $<TARGET_FILE:test_${name}>)
    set_tests_properties(${name}_on_${ranks} PROPERTIES
      LABELS core TIMEOUT 300 FAIL_REGULAR_EXPRESSION "objects were never freed")
  endforeach()
endfunction()

# program/GROUP/test_NAME.py, which runs the program as a user does. More arguments wrap the test.
function(add_program_test group name label)
  add_test(NAME ${name}
           COMMAND ${launch} ${ARGN} ${python} ${CMAKE_CURRENT_SOURCE_DIR}/program/${group}/test_${name}.py)
  set_tests_properties(${name} PROPERTIES
    LABELS ${label} TIMEOUT 900 SKIP_RETURN_CODE 77
    ENVIRONMENT "MLPR=$<TARGET_FILE:mlpr_program>;MPIEXEC=${MPIEXEC_EXECUTABLE}")
endfunction()

add_unit_test(base 1 2 3)
add_unit_test(nodes 1 2 3 16)
add_unit_test(epsilon 1 2 3)
add_unit_test(product 1 2 3 5)
add_unit_test(tiles 1 2 3 4 5 6 7 8 9)
add_unit_test(large_graphs 1 2 3 16)
target_sources(test_large_graphs PRIVATE support/traffic.c)
add_unit_test(solve 1 2 3 5)
add_unit_test(blocks 1 2 3 5)
add_unit_test(stand_in 1 2 3 5)
add_unit_test(methods 1 2 3)
add_unit_test(snes 1 2 3)
add_unit_test(coupling 1 2 3 5)
add_unit_test(operators 1 2 3 5)
add_unit_test(hard 1 2 3)

add_program_test(inputs reading program)
add_program_test(inputs tables program)
add_program_test(inputs layouts program)
add_program_test(inputs folders program)
add_program_test(inputs limits program)
add_program_test(inputs formats program)
add_program_test(inputs packing program)
add_program_test(inputs refusals program)
add_program_test(inputs names program)
add_program_test(inputs sequences program)
add_program_test(inputs tensors program)
add_program_test(solving usage core)
add_program_test(solving results program)
add_program_test(solving models program)
add_program_test(solving many program)
add_program_test(solving snes_types core)
add_program_test(solving check program)
add_program_test(solving generate program)
add_program_test(solving published data)
add_program_test(solving paper data)
add_program_test(cluster checkpoint program)
add_program_test(cluster interruption program)
add_program_test(cluster file_systems program)
add_program_test(cluster submit program)
add_program_test(cluster slurm slurm ${CMAKE_CURRENT_SOURCE_DIR}/support/private_slurm.sh)
add_program_test(cluster sweeps slurm ${CMAKE_CURRENT_SOURCE_DIR}/support/private_slurm.sh)
add_program_test(cluster allocation slurm ${CMAKE_CURRENT_SOURCE_DIR}/support/private_slurm.sh)
add_program_test(package package package)
add_program_test(package configure package)
# The longest go first, so that none runs alone at the end.
set_tests_properties(package slurm PROPERTIES COST 1000)
# Beside a compiler, ranks that wait for one another lose a time slice at every message.
set_tests_properties(package PROPERTIES PROCESSORS 2)
add_program_test(release interface release)
add_program_test(release stored core)
add_program_test(release layout release)
if(MLPR_PETSC_PREFIX MATCHES "^/usr/lib/petscdir" AND MLPR_PETSC_MODULE STREQUAL PETSc) # petsc4py's
  foreach(ranks 1 2 3)
    add_test(NAME python_on_${ranks} COMMAND ${launch} ${MPIEXEC_EXECUTABLE} -n ${ranks} ${python}
             ${CMAKE_CURRENT_SOURCE_DIR}/program/python/test_python.py)
    set_tests_properties(python_on_${ranks} PROPERTIES LABELS python TIMEOUT 300
      ENVIRONMENT "MLPR=$<TARGET_FILE:mlpr_program>;PYTHONPATH=${PROJECT_BINARY_DIR}/python")
  endforeach()
endif()
set(includes "-I$<JOIN:$<TARGET_PROPERTY:mlpr_program,INCLUDE_DIRECTORIES>,' '-I>")
set_property(TEST interface APPEND PROPERTY ENVIRONMENT "MLPR_COMPILE=${CMAKE_C_COMPILER} '${includes}'")
set_property(TEST layout APPEND PROPERTY ENVIRONMENT "MLPR_OBJECTS=$<JOIN:$<TARGET_OBJECTS:mlpr_objects>,:>")
