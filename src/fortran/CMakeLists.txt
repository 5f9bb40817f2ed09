# The Fortran module, in a library of its own, so that a C program needs no Fortran runtime.
add_library(mlpr_fortran SHARED bridge.c mlpr_c.F90 mlpr.F90)
add_library(mlpr::fortran ALIAS mlpr_fortran)
set(modules ${PROJECT_BINARY_DIR}/fortran)
set_target_properties(mlpr_fortran PROPERTIES
  OUTPUT_NAME mlprf EXPORT_NAME fortran VERSION ${PROJECT_VERSION} SOVERSION 0
  Fortran_MODULE_DIRECTORY ${modules} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  INSTALL_RPATH "$ORIGIN" INSTALL_RPATH_USE_LINK_PATH ON)
# By their paths, so that a project which finds us need not find MPI's Fortran too.
target_include_directories(mlpr_fortran PUBLIC
  $<BUILD_INTERFACE:${modules}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/mlpr/finclude>
  ${MPI_Fortran_INCLUDE_DIRS})
target_link_libraries(mlpr_fortran PUBLIC mlpr ${MPI_Fortran_LIBRARIES})
# PETSc's macros make long lines.
target_compile_options(mlpr_fortran
  PUBLIC $<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-ffree-line-length-none>
  PRIVATE $<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-Wall -Wextra>)
# So that whatever built the program can be installed.
add_dependencies(mlpr_program mlpr_fortran)

install(TARGETS mlpr_fortran EXPORT mlprTargets)
install(DIRECTORY ${modules}/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/mlpr/finclude)
