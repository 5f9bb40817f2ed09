"""For scale: igraph reads an edge list, counts its triangles, and runs ordinary PageRank."""
import sys

import igraph

graph = igraph.Graph.Read_Edgelist(sys.argv[1], directed=False).simplify()
print(graph.transitivity_undirected(), max(graph.pagerank(damping=0.99)))
