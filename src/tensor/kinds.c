#include "tensor/kind.h"

extern const TensorBuilder graph_builder, entries_builder, paths_builder, hypergraph_builder;

const TensorBuilder *const builders[SOURCE_COUNT] = {[MLPR_SOURCE_GRAPH] = &graph_builder,
                                                     [MLPR_SOURCE_TENSOR] = &entries_builder,
                                                     [MLPR_SOURCE_SEQUENCES] = &paths_builder,
                                                     [MLPR_SOURCE_HYPERGRAPH] =
                                                         &hypergraph_builder};
