# The tests link these objects directly, to reach what the shared library hides.
add_library(mlpr_objects OBJECT
  base/array.c
  base/bins.c
  base/context.c
  base/events.c
  base/exchange.c
  base/halo.c
  base/id_list.c
  base/id_set.c
  base/isa.c
  base/lanes.c
  base/memory.c
  base/name_set.c
  base/node_sums.c
  base/number.c
  base/options.c
  base/partition.c
  base/shell_mat.c
  base/sort.c
  base/sum.c
  base/triplets.c
  base/version.c
  base/view.c
  extrapolation/anderson.c
  extrapolation/cycle.c
  extrapolation/epsilon.c
  extrapolation/stea2.c
  generators/generate.c
  generators/geometric.c
  generators/hypergraph.c
  generators/models.c
  generators/random_tensor.c
  generators/skewed_tensor.c
  generators/spec.c
  generators/survey.c
  generators/write.c
  graph/assemble.c
  graph/cell_order.c
  graph/cell_votes.c
  graph/cells.c
  graph/degrees.c
  graph/ghosts.c
  graph/graph.c
  graph/list_lane_sums.c
  graph/list_sums.c
  graph/lists.c
  graph/placement.c
  graph/positions.c
  graph/randomness.c
  graph/saved/load.c
  graph/saved/plan.c
  graph/saved/save.c
  graph/saved/shares.c
  graph/skeleton.c
  graph/sort_rows.c
  graph/triangles/bit_tables.c
  graph/triangles/cargo.c
  graph/triangles/copies.c
  graph/triangles/count.c
  graph/triangles/cycles.c
  graph/triangles/edge_counts.c
  graph/triangles/group.c
  graph/triangles/masks.c
  graph/triangles/packing.c
  graph/triangles/plan.c
  graph/triangles/search.c
  graph/triangles/store.c
  graph/triangles/sweep.c
  graph/triangles/tile_search.c
  graph/triangles/tiles.c
  io/formats/audit.c
  io/formats/benson.c
  io/formats/edge_audit.c
  io/formats/edge_list.c
  io/formats/examples.c
  io/formats/foreign.c
  io/formats/format.c
  io/formats/gmt.c
  io/formats/hif.c
  io/formats/hif_items.c
  io/formats/hmetis.c
  io/formats/list_audit.c
  io/formats/matlab.c
  io/formats/matrix.c
  io/formats/matrix_market.c
  io/formats/memberships.c
  io/formats/metis.c
  io/formats/npy.c
  io/formats/npz.c
  io/formats/numpy.c
  io/formats/options.c
  io/formats/petsc_binary.c
  io/formats/pieces.c
  io/formats/read.c
  io/formats/records.c
  io/formats/saved.c
  io/formats/sequences.c
  io/formats/sif.c
  io/formats/survey.c
  io/formats/tns.c
  io/formats/webgraph.c
  io/formats/webgraph_codes.c
  io/formats/webgraph_properties.c
  io/nodes/dense_ids.c
  io/nodes/memberships.c
  io/nodes/names.c
  io/nodes/near_names.c
  io/nodes/node_table.c
  io/nodes/numbering.c
  io/nodes/sparse_ids.c
  io/nodes/spellings.c
  io/nodes/splitters.c
  io/results/caption_layout.c
  io/results/captions.c
  io/results/checkpoint_file.c
  io/results/claims.c
  io/results/fingerprint.c
  io/results/journal.c
  io/results/journal_read.c
  io/results/lock.c
  io/results/node_list.c
  io/results/node_rows.c
  io/results/old_journals.c
  io/results/output.c
  io/results/parts.c
  io/results/paths.c
  io/results/petsc_vec.c
  io/results/ranking.c
  io/results/saved_nodes.c
  io/results/saved_writer.c
  io/results/score_layout.c
  io/results/scores_read.c
  io/results/scores_write.c
  io/saved/file.c
  io/saved/labels.c
  io/saved/layout.c
  io/stream/archive.c
  io/stream/files.c
  io/stream/folder.c
  io/stream/gzip.c
  io/stream/layers.c
  io/stream/stream.c
  io/stream/wide_text.c
  io/table/describe.c
  io/table/edge_columns.c
  io/table/edge_evidence.c
  io/table/edge_layout.c
  io/table/head.c
  io/table/inner_separator.c
  io/table/part_heads.c
  io/table/path_column.c
  io/table/path_cursor.c
  io/table/path_head.c
  io/table/path_layout.c
  io/table/row_signs.c
  io/table/shapes.c
  io/table/split.c
  io/table/words.c
  io/text/blocks.c
  io/text/input.c
  io/text/json.c
  io/text/names.c
  io/text/open.c
  io/text/parts.c
  io/text/plain.c
  io/text/scanner.c
  io/text/seekable.c
  io/text/values.c
  local/community.c
  local/open_edges.c
  local/push.c
  local/solve.c
  local/space.c
  solver/bound.c
  solver/files.c
  solver/inputs.c
  solver/jacobian.c
  solver/job.c
  solver/local/engine.c
  solver/local/list.c
  solver/local/one.c
  solver/many/account.c
  solver/many/blocks.c
  solver/many/columns.c
  solver/many/headings.c
  solver/many/lines.c
  solver/many/runs.c
  solver/many/table.c
  solver/many/totals.c
  solver/map.c
  solver/methods/any_snes.c
  solver/methods/automatic.c
  solver/methods/bordered.c
  solver/methods/continuation.c
  solver/methods/frozen.c
  solver/methods/inner_outer.c
  solver/methods/iteration.c
  solver/methods/methods.c
  solver/methods/shifted.c
  solver/methods/snes_options.c
  solver/methods/stand_in.c
  solver/operators.c
  solver/options.c
  solver/plan.c
  solver/problem.c
  solver/proof.c
  solver/report.c
  solver/resume.c
  solver/run.c
  solver/run_lanes.c
  solver/save.c
  solver/solve.c
  solver/solver.c
  solver/sources.c
  solver/sparse_teleport.c
  solver/terms.c
  solver/view.c
  tensor/footprint.c
  tensor/from_arrays.c
  tensor/from_mat.c
  tensor/graph/arcs.c
  tensor/graph/build.c
  tensor/graph/divisors.c
  tensor/graph/estimate.c
  tensor/graph/footprint.c
  tensor/graph/pass.c
  tensor/graph/product.c
  tensor/graph/save.c
  tensor/graph/storage.c
  tensor/graph/sums.c
  tensor/graph/typical_mass.c
  tensor/graph/walk.c
  tensor/graph/walk_transpose.c
  tensor/hypergraph/build.c
  tensor/hypergraph/deal.c
  tensor/hypergraph/estimate.c
  tensor/hypergraph/listing.c
  tensor/hypergraph/odd_shares.c
  tensor/hypergraph/product.c
  tensor/hypergraph/shares.c
  tensor/hypergraph/sweep.c
  tensor/hypergraph/walk.c
  tensor/kinds.c
  tensor/load.c
  tensor/matrices.c
  tensor/options.c
  tensor/preview.c
  tensor/room.c
  tensor/save.c
  tensor/shell/shell.c
  tensor/sparse/block_product.c
  tensor/sparse/estimate.c
  tensor/sparse/listing.c
  tensor/sparse/normalise.c
  tensor/sparse/pack.c
  tensor/sparse/product.c
  tensor/sparse/redistribute.c
  tensor/sparse/sparse_tensor.c
  tensor/sparse/unfolding.c
  tensor/tensor.c
  tensor/vectors.c)
# These multiply by the bits of masks, which is exact, so fusing changes no sum.
set_source_files_properties(graph/triangles/count.c tensor/graph/pass.c
                            PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
target_include_directories(mlpr_objects PUBLIC . ../include)
target_link_libraries(mlpr_objects PUBLIC ${MLPR_LIBRARIES})
target_compile_definitions(mlpr_objects PUBLIC ${MLPR_DEFINITIONS})

add_library(mlpr SHARED)
add_library(mlpr::mlpr ALIAS mlpr)
target_include_directories(mlpr PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(mlpr PUBLIC PkgConfig::MLPR_PETSC MPI::MPI_C PRIVATE $<BUILD_INTERFACE:mlpr_objects>)
target_link_options(mlpr PRIVATE "LINKER:--version-script=${PROJECT_SOURCE_DIR}/config/cmake/exports.map")
# No release breaks the interface, so the soname never changes.
set_target_properties(mlpr PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

add_executable(mlpr_program cli/arguments.c cli/console.c cli/help.c cli/launch.c cli/main.c cli/table.c)
target_include_directories(mlpr_program PRIVATE .)
target_link_libraries(mlpr_program PRIVATE mlpr PkgConfig::MLPR_JANSSON)
set_target_properties(mlpr_program PROPERTIES OUTPUT_NAME mlpr)
set_target_properties(mlpr mlpr_program PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# With the program, so that whatever built that can be installed.
set_property(TARGET mlpr_program APPEND PROPERTY LINK_DEPENDS ${PROJECT_SOURCE_DIR}/docs/mlpr.1.in)
add_custom_command(TARGET mlpr_program POST_BUILD VERBATIM
  COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:mlpr_program> -DVERSION=${PROJECT_VERSION}
          -DTEMPLATE=${PROJECT_SOURCE_DIR}/docs/mlpr.1.in -DPAGE=${PROJECT_BINARY_DIR}/package/mlpr.1
          -DHELP=${PROJECT_BINARY_DIR}/package/help.txt
          -P ${PROJECT_SOURCE_DIR}/config/cmake/ManPage.cmake)
