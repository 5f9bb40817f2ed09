# Finds the libraries. PETSc comes from PETSC_DIR and PETSC_ARCH if they are set, in the environment
# or with -D, and otherwise from pkg-config's own search.
find_package(PkgConfig REQUIRED)

set(MLPR_PETSC_MODULE PETSc CACHE STRING "PETSc's name in pkg-config; Debian's 64-bit one is PETSc64")
foreach(name PETSC_DIR PETSC_ARCH)
  # Remembered, so that a later build in a bare environment keeps its PETSc.
  if(NOT "$ENV{${name}}" STREQUAL "${MLPR_SEEN_${name}}" AND DEFINED ENV{${name}})
    if(DEFINED MLPR_SEEN_${name} OR NOT ${name})
      set(${name} "$ENV{${name}}" CACHE STRING "Chooses PETSc" FORCE)
    endif()
    set(MLPR_SEEN_${name} "$ENV{${name}}" CACHE INTERNAL "")
  endif()
endforeach()

set(MLPR_PETSC_PC_DIR "")
if(PETSC_DIR)
  foreach(folder "${PETSC_DIR}/lib/pkgconfig" "${PETSC_DIR}/${PETSC_ARCH}/lib/pkgconfig")
    if(EXISTS "${folder}/${MLPR_PETSC_MODULE}.pc")
      set(MLPR_PETSC_PC_DIR "${folder}")
    endif()
  endforeach()
  if(NOT MLPR_PETSC_PC_DIR)
    message(FATAL_ERROR "PETSC_DIR is '${PETSC_DIR}' and PETSC_ARCH is '${PETSC_ARCH}', but there is "
                        "no lib/pkgconfig/${MLPR_PETSC_MODULE}.pc under them.")
  endif()
endif()

include(${CMAKE_CURRENT_LIST_DIR}/ImportPetsc.cmake)
if(NOT MLPR_PETSC_FOUND)
  message(FATAL_ERROR "PETSc 3.18 or later was not found. Set PETSC_DIR, or see docs/installing.md.")
endif()

# PETSc works only with the MPI that it was built with, so that is the first choice.
if(MLPR_PETSC_COMPILER MATCHES "mpi[^/]*$" AND NOT MPI_C_COMPILER)
  find_program(MPI_C_COMPILER NAMES ${MLPR_PETSC_COMPILER} mpicc)
endif()
# Another MPI's launcher would start separate jobs of one rank.
string(REGEX REPLACE "mpicc([^/]*)$" "mpiexec\\1" launcher "${MPI_C_COMPILER}")
if(NOT MPIEXEC_EXECUTABLE AND NOT launcher STREQUAL MPI_C_COMPILER AND EXISTS "${launcher}")
  set(MPIEXEC_EXECUTABLE "${launcher}" CACHE FILEPATH "Executable for running MPI programs.")
endif()
find_package(MPI REQUIRED COMPONENTS C)
message(STATUS "mlpr: PETSc ${MLPR_PETSC_VERSION} in ${MLPR_PETSC_PREFIX}")
message(STATUS "mlpr: MPI ${MPI_C_VERSION} from ${MPI_C_COMPILER} (${MPI_C_LIBRARIES})")

function(require_of_petsc code complaint)
  set(source ${PROJECT_BINARY_DIR}/CMakeFiles/check_petsc.c)
  file(WRITE ${source} "${code}\n")
  try_compile(works ${PROJECT_BINARY_DIR} ${source}
              LINK_LIBRARIES PkgConfig::MLPR_PETSC MPI::MPI_C OUTPUT_VARIABLE log)
  if(NOT works)
    string(REGEX MATCH "[^\n]*(error|undefined|cannot find)[^\n]*" cause "${log}")
    message(FATAL_ERROR "The PETSc in ${MLPR_PETSC_PREFIX} ${complaint}\n  ${cause}")
  endif()
endfunction()

set(choice "${MLPR_PETSC_CFLAGS};${MLPR_PETSC_LDFLAGS};${MPI_C_LIBRARIES}")
if(NOT choice STREQUAL MLPR_CHECKED_CHOICE)
  find_file(petsc_configuration petscconf.h PATHS ${MLPR_PETSC_INCLUDE_DIRS} NO_DEFAULT_PATH NO_CACHE)
  if(petsc_configuration)
    file(STRINGS ${petsc_configuration} scalars REGEX "#define PETSC_USE_(COMPLEX|REAL_)")
    if(scalars MATCHES "COMPLEX")
      message(FATAL_ERROR "The PETSc in ${MLPR_PETSC_PREFIX} is complex; mlpr needs real scalars.")
    elseif(NOT scalars MATCHES "REAL_DOUBLE")
      message(FATAL_ERROR "The PETSc in ${MLPR_PETSC_PREFIX} is not double precision, which mlpr needs.")
    endif()
  endif()
  require_of_petsc(
    "#include <petscsys.h>\nint main(void) { return PetscInitializeNoArguments() || MPI_Barrier(PETSC_COMM_WORLD); }"
    "and the MPI of ${MPI_C_COMPILER} do not link together. Set MPI_C_COMPILER to the mpicc that built PETSc.")
  set(MLPR_CHECKED_CHOICE "${choice}" CACHE INTERNAL "")
endif()

pkg_check_modules(MLPR_JANSSON IMPORTED_TARGET jansson>=2.11)
if(NOT MLPR_JANSSON_FOUND)
  message(FATAL_ERROR "jansson 2.11 or later was not found. It comes from https://github.com/akheron/jansson, or as "
                      "libjansson-dev. Give the prefix that has it as -DCMAKE_PREFIX_PATH=PREFIX.")
endif()

# Clusters may lack these. Without one of the first two, a file that needs it gets a message that says so.
option(MLPR_WITH_MATIO "Read MATLAB files, if matio is found" ON)
option(MLPR_WITH_ARCHIVE "Read compressed files, if libarchive is found" ON)
option(MLPR_WITH_ISAL "Unpack gzip faster, if ISA-L is found" ON)
option(MLPR_WITH_UTF8PROC "Match names in any Unicode form, if utf8proc is found" ON)

# conda-forge's matio has no .pc file that works, and its compiler must not see the system's.
function(find_beside_conda_or_by_module name library module)
  if(NOT EXISTS ${MLPR_PETSC_PREFIX}/conda-meta)
    pkg_check_modules(${name} IMPORTED_TARGET ${module})
    return()
  endif()
  find_library(beside_petsc ${library} PATHS ${MLPR_PETSC_LIBRARY_DIRS} NO_DEFAULT_PATH NO_CACHE)
  if(beside_petsc)
    message(STATUS "mlpr: ${library} from ${beside_petsc}")
    add_library(PkgConfig::${name} INTERFACE IMPORTED)
    target_link_libraries(PkgConfig::${name} INTERFACE ${beside_petsc})
  endif()
endfunction()

if(MLPR_WITH_MATIO)
  find_beside_conda_or_by_module(MLPR_MATIO matio matio>=1.5.18)
endif()
if(MLPR_WITH_ARCHIVE)
  pkg_check_modules(MLPR_ARCHIVE IMPORTED_TARGET libarchive>=3.4 zlib)
endif()
if(MLPR_WITH_ISAL AND TARGET PkgConfig::MLPR_ARCHIVE)
  find_beside_conda_or_by_module(MLPR_ISAL isal libisal>=2.30)
endif()
if(MLPR_WITH_UTF8PROC)
  pkg_check_modules(MLPR_UTF8PROC IMPORTED_TARGET libutf8proc)
endif()

set(MLPR_LIBRARIES PkgConfig::MLPR_PETSC MPI::MPI_C PkgConfig::MLPR_JANSSON m)
foreach(library MATIO ARCHIVE ISAL UTF8PROC)
  if(TARGET PkgConfig::MLPR_${library})
    list(APPEND MLPR_DEFINITIONS MLPR_HAVE_${library})
    list(APPEND MLPR_LIBRARIES PkgConfig::MLPR_${library})
  endif()
endforeach()

# Any of those may bring the header of a separate iconv, which CMake's FindIconv would not see.
set(source ${PROJECT_BINARY_DIR}/CMakeFiles/check_iconv.c)
file(WRITE ${source} "#include <iconv.h>\nint main(void) { return iconv_close(iconv_open(\"\", \"\")); }\n")
try_compile(has_iconv ${PROJECT_BINARY_DIR} ${source} LINK_LIBRARIES ${MLPR_LIBRARIES})
if(NOT has_iconv)
  find_library(MLPR_ICONV_LIBRARY iconv REQUIRED
               HINTS ${MLPR_PETSC_LIBRARY_DIRS} ${MLPR_JANSSON_LIBRARY_DIRS} ${MLPR_ARCHIVE_LIBRARY_DIRS})
  list(APPEND MLPR_LIBRARIES ${MLPR_ICONV_LIBRARY})
endif()
