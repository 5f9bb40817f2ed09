# An object in every build, so that the checks see it; a program only with the preset "fuzz".
add_library(fuzz_target OBJECT readers.c)
target_link_libraries(fuzz_target PRIVATE mlpr_objects)
if(CMAKE_C_FLAGS MATCHES "fuzzer-no-link")
  add_executable(fuzz_readers)
  target_link_libraries(fuzz_readers PRIVATE fuzz_target mlpr_objects)
  target_link_options(fuzz_readers PRIVATE -fsanitize=fuzzer)
endif()
