#include "tensor/graph/footprint.h"

#include <math.h>

static const double index_bytes = sizeof(PetscInt);

/* The largest of the phases before the triangles. The edge list lives through all of them. */
static double BuildingBytes(const RankLoad *load)
{
  const double weights = load->model.is_weighted ? 8 * load->listed_edges : 0,
               list = 8 * load->listed_edges + weights, reading = load->record_bytes + 2 * weights;
  const double naming = NamingBytes(load->labels, load->ends, reading, list);
  const double skeleton = (8 + 2 * index_bytes) * load->skeleton_edges +
                          (16 + 2 * index_bytes) * fmin(load->ends, load->skeleton_edges);
  const double placing = list + 16 * load->ends + 48 * load->nodes + skeleton;
  const double filing =
      1.5 * list + weights / 2 + (8 + index_bytes) * load->nodes + 24 * load->ghosts;
  return fmax(fmax(reading, naming), fmax(placing, filing));
}

/* What is left of that. */
static double GraphBytes(const RankLoad *load)
{
  const double head_ports = load->model.is_directed ? 16 * (load->linked + load->ghosts) : 0;
  return NodeBytes(load->labels, load->nodes, load->ghosts) +
         (load->model.is_weighted ? 24 : 8) * load->edges + 28 * load->linked + head_ports;
}

double TileBytes(const RankLoad *load)
{
  const TileLoad *tiles = &load->tiles;
  /* A group's graph has lower lists, which name each of this rank's share of the edges. */
  const double group =
      tiles->group_size > 1 ? 4 * load->edges + (72 + 4 * index_bytes) * tiles->nodes : 0;
  return 2 * load->edges + 4 * load->linked + group + tiles->scratch_bytes +
         COPY_BYTES_PER_EDGE * (tiles->lower_edges + tiles->pivot_edges);
}

/* A single vector's sums take turns with the window's vectors, and count for its ghosts alone. */
double GraphProductBytes(const RankLoad *load, int width)
{
  const double local = load->linked + load->ghosts;
  const double values = (1 + load->model.is_directed) * local +
                        2 * (width > 1 ? local : load->ghosts) + 2 * load->ghosts +
                        5 * load->tiles.nodes;
  return (double)sizeof(double) * width * values;
}

double GraphPeakBytes(const RankLoad *load, int64_t kept, int width, double stored)
{
  const double solving = GraphBytes(load) + TileBytes(load) + stored +
                         GraphProductBytes(load, width) + VectorBytes(load->nodes, kept, width);
  return PeakBytes(load->ranks, BuildingBytes(load), solving);
}
