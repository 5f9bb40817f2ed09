add_executable(bench_product product.c)
target_link_libraries(bench_product PRIVATE mlpr_objects)
