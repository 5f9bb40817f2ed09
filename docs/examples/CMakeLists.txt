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
