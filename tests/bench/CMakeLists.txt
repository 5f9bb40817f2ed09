foreach(name product counts)
  add_executable(bench_${name} ${name}.c)
  target_link_libraries(bench_${name} PRIVATE mlpr_objects)
endforeach()
