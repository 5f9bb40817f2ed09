# The Python package needs no Python to build. It finds the library by a link beside its files.
set(MLPR_PYTHON_DIR lib/python3/dist-packages CACHE STRING "Where the Python package is installed, below the prefix")

file(GLOB python_files CONFIGURE_DEPENDS src/python/mlpr/*.py src/python/mlpr/py.typed)

# PYTHONPATH=build/python uses it without installing.
set(python_package ${PROJECT_BINARY_DIR}/python/mlpr)
file(REMOVE_RECURSE ${python_package})
file(MAKE_DIRECTORY ${python_package} ${PROJECT_BINARY_DIR}/package)
foreach(path ${python_files})
  get_filename_component(name ${path} NAME)
  file(CREATE_LINK ${path} ${python_package}/${name} SYMBOLIC)
endforeach()
file(CREATE_LINK ../../libmlpr.so.0 ${python_package}/libmlpr.so SYMBOLIC)

get_filename_component(installed_package ${MLPR_PYTHON_DIR}/mlpr ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH package_to_library ${installed_package} ${CMAKE_INSTALL_FULL_LIBDIR}/libmlpr.so.0)
file(CREATE_LINK ${package_to_library} ${PROJECT_BINARY_DIR}/package/libmlpr.so SYMBOLIC)
install(FILES ${python_files} ${PROJECT_BINARY_DIR}/package/libmlpr.so DESTINATION ${MLPR_PYTHON_DIR}/mlpr)
