# Installation and the .deb. Paths inside the package are relative, so that it can be moved.
include(CMakePackageConfigHelpers)

set(generated ${PROJECT_BINARY_DIR}/package)
set(share ${CMAKE_INSTALL_DATADIR}/mlpr)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/mlpr)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH lib_to_include ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(RELATIVE_PATH share_to_bin ${CMAKE_INSTALL_FULL_DATADIR}/mlpr ${CMAKE_INSTALL_FULL_BINDIR})

set_target_properties(mlpr mlpr_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
set_target_properties(mlpr_program PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
install(TARGETS mlpr EXPORT mlprTargets)
install(TARGETS mlpr_program)
install(DIRECTORY include/ TYPE INCLUDE)

install(EXPORT mlprTargets NAMESPACE mlpr:: DESTINATION ${config_folder})
configure_file(config/cmake/mlprConfig.cmake.in ${generated}/mlprConfig.cmake @ONLY)
write_basic_package_version_file(${generated}/mlprConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${generated}/mlprConfig.cmake ${generated}/mlprConfigVersion.cmake
              config/cmake/ImportPetsc.cmake DESTINATION ${config_folder})

# Flags in place of Requires: pkg-config ignores PETSC_DIR, and PETSc's own file leaves out MPI.
list(TRANSFORM MPI_C_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE mpi_cflags)
string(JOIN " " dependency_cflags ${MLPR_PETSC_CFLAGS} ${mpi_cflags})
string(JOIN " " dependency_libs ${MLPR_PETSC_LDFLAGS} ${MPI_C_LIBRARIES})
# A program must find the libraries when it starts, too, wherever they are.
list(TRANSFORM MPI_C_LIBRARIES REPLACE "/[^/]*$" "" OUTPUT_VARIABLE library_folders)
list(APPEND library_folders ${MLPR_PETSC_LIBRARY_DIRS})
list(REMOVE_DUPLICATES library_folders)
list(REMOVE_ITEM library_folders ${CMAKE_C_IMPLICIT_LINK_DIRECTORIES})
foreach(folder ${library_folders})
  string(APPEND dependency_libs " -Wl,-rpath,${folder}")
endforeach()
configure_file(config/cmake/mlpr.pc.in ${generated}/mlpr.pc @ONLY)
install(FILES ${generated}/mlpr.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(MLPR_HAS_FORTRAN)
  list(TRANSFORM MPI_Fortran_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE fortran_cflags)
  if(CMAKE_Fortran_COMPILER_ID STREQUAL GNU)
    list(APPEND fortran_cflags -ffree-line-length-none)
  endif()
  list(JOIN fortran_cflags " " fortran_cflags)
  list(JOIN MPI_Fortran_LIBRARIES " " fortran_libs)
  configure_file(config/cmake/mlpr-fortran.pc.in ${generated}/mlpr-fortran.pc @ONLY)
  install(FILES ${generated}/mlpr-fortran.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endif()

install(FILES ${generated}/mlpr.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

file(WRITE ${generated}/installed.sh
  "MLPR_PROGRAM=$MLPR_ROOT/${share_to_bin}/mlpr\n"
  "MLPR_LIBRARY=$MLPR_ROOT/${share_to_bin}/${bin_to_lib}/libmlpr.so\n"
  "MLPR_HELP=$MLPR_ROOT/jobs/help.txt\n"
  "MLPR_MPIEXEC='${MPIEXEC_EXECUTABLE}'\n")
install(FILES ${generated}/installed.sh ${generated}/help.txt DESTINATION ${share}/jobs)
install(DIRECTORY jobs config docs DESTINATION ${share} USE_SOURCE_PERMISSIONS
        PATTERN cmake EXCLUDE PATTERN __pycache__ EXCLUDE PATTERN *.in EXCLUDE)
# So that a user's copy of a job script knows where its helpers are.
string(CONFIGURE [[
  file(GLOB scripts "@PROJECT_SOURCE_DIR@/jobs/*.sbatch")
  get_filename_component(jobs "@share@/jobs" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
  get_filename_component(jobs "${jobs}" ABSOLUTE)
  string(REPLACE "'" "'\\''" quoted "${jobs}")
  foreach(script ${scripts})
    file(READ "${script}" text)
    string(REPLACE "\njobs_folder=\n" "\njobs_folder='${quoted}'\n" text "${text}")
    get_filename_component(name "${script}" NAME)
    file(WRITE "$ENV{DESTDIR}${jobs}/${name}" "${text}")
  endforeach()]] name_jobs_folder @ONLY)
install(CODE "${name_jobs_folder}")

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The mlpr developers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "A library and program on PETSc, for graphs, hypergraphs, tensors and sequences.")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libpetsc-real-dev, python3-petsc4py")
  include(CPack)
endif()
