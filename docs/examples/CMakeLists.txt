# cmake -S . -B build -DCMAKE_PREFIX_PATH=WHERE_MLPR_IS_INSTALLED && cmake --build build
cmake_minimum_required(VERSION 3.21)
project(mlpr_examples C)

if(NOT TARGET mlpr::mlpr)
  find_package(mlpr REQUIRED)
endif()

foreach(example rank_from_mat alpha_sweep bratu)
  add_executable(${example} ${example}.c)
  target_link_libraries(${example} PRIVATE mlpr::mlpr m)
endforeach()

# Only if mlpr was installed with its Fortran module.
if(TARGET mlpr::fortran AND PROJECT_IS_TOP_LEVEL)
  enable_language(Fortran)
  add_executable(rank_from_mat_fortran rank_from_mat.F90)
  target_link_libraries(rank_from_mat_fortran PRIVATE mlpr::fortran)
endif()

# Only with a SLEPc that belongs to mlpr's PETSc. PKG_CONFIG_PATH can name the folders of both.
find_package(PkgConfig REQUIRED)
pkg_check_modules(SLEPC QUIET IMPORTED_TARGET SLEPc)
if(SLEPC_FOUND AND "${MLPR_PETSC_PREFIX}/include" IN_LIST SLEPC_INCLUDE_DIRS)
  add_executable(spectral spectral.c)
  target_link_libraries(spectral PRIVATE mlpr::mlpr PkgConfig::SLEPC)
endif()
