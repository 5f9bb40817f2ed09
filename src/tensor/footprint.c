#include "tensor/footprint.h"

#include "base/memory.h"
#include "io/nodes/numbering.h"

#include <math.h>

/* Besides those of the window. A block also has v, and keeps those of refreshing during a pass. */
enum { SOLVE_VECTORS = 8, BLOCK_VECTORS = 15 };

static const double index_bytes = sizeof(PetscInt);

/* The largest of the phases. The edge list lives through all of them. */
static double EstimateBuild(const RankLoad *load)
{
  const double label = load->label_bytes,
               weights = load->model.is_weighted ? 8 * load->listed_edges : 0,
               list = 8 * load->listed_edges + weights, reading = load->record_bytes + 2 * weights;
  const double naming = label > 0 ? fmax(list + (NUMBERING_BYTES_PER_NAME + 2 * label) * load->ends,
                                         reading + (32 + label) * load->ends)
                                  : 0;
  const double skeleton = (8 + 2 * index_bytes) * load->skeleton_edges +
                          (16 + 2 * index_bytes) * fmin(load->ends, load->skeleton_edges);
  const double placing = list + 16 * load->ends + 48 * load->nodes + skeleton;
  const double filing =
      1.5 * list + weights / 2 + (8 + index_bytes) * load->nodes + 24 * load->ghosts;
  /* Hyperedges are held as they were read and as they arrive; then a batch of their rows. */
  const double dealing = 2 * index_bytes * load->memberships + 64 * load->hyperedges,
               sharing = 12 * load->memberships + 2 * load->pair_bytes +
                         (load->memberships > 0 ? 40e6 + 24 * (load->nodes + load->ghosts) : 0);
  return fmax(fmax(fmax(reading, naming), fmax(placing, filing)), fmax(dealing, sharing));
}

static double EstimateGraph(const RankLoad *load)
{
  const double labels = load->has_names         ? sizeof(Name) + load->label_bytes
                        : load->label_bytes > 0 ? 8
                                                : 0;
  const double head_ports = load->model.is_directed ? 16 * (load->linked + load->ghosts) : 0;
  return (load->model.is_weighted ? 24 : 8) * load->edges + (index_bytes + labels) * load->nodes +
         24 * load->linked + (32 + 4 * index_bytes) * load->ghosts + head_ports +
         4 * load->memberships + load->pair_bytes;
}

static double EstimateTiles(const RankLoad *load)
{
  const TileLoad *tiles = &load->tiles;
  /* A group's graph has lower lists, which name each of this rank's share of the edges. */
  const double group =
      tiles->group_size > 1 ? 4 * load->edges + (72 + 4 * index_bytes) * tiles->nodes : 0;
  return 2 * load->edges + 4 * load->linked + group + tiles->scratch_bytes +
         COPY_BYTES_PER_EDGE * (tiles->lower_edges + tiles->pivot_edges);
}

/* A single vector's sums take turns with the window's vectors, and count for its ghosts alone. */
static double CountProductValues(const RankLoad *load, int width)
{
  const double local = load->linked + load->ghosts;
  if (load->memberships > 0) return 3 * load->nodes + 4 * load->ghosts;
  if (load->edges == 0) return 4 * (load->ghosts + (width > 1 ? load->nodes : 0));
  return (1 + load->model.is_directed) * local + 2 * (width > 1 ? local : load->ghosts) +
         2 * load->ghosts + 5 * load->tiles.nodes;
}

Footprint EstimateFootprint(const RankLoad *load, int64_t kept, int width)
{
  const double vectors = (double)kept + (width > 1 ? BLOCK_VECTORS : SOLVE_VECTORS);
  return (Footprint){
      IdleBytesPerRank(load->ranks), EstimateBuild(load), EstimateGraph(load), EstimateTiles(load),
      (double)sizeof(double) * width * (vectors * load->nodes + CountProductValues(load, width))};
}
