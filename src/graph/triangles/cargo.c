#include "graph/triangles/cargo.h"

#include "base/packed_bits.h"

/* Ports travel as the gaps between their positions. In a directed graph those are doubled, and odd
   for a head port. */
static void PutPorts(const Cargo *cargo, const RowSpan *row, uint8_t **cursor)
{
  const Graph *graph = row->rows->graph;
  const int32_t *ports = RowPorts(row), count = GraphLocalCount(graph);
  Position last = 0;
  (void)cargo;
  for (int32_t left = row->length; left > 0; left -= PACKED_RUN, ports += PACKED_RUN) {
    const int size = PetscMin(left, PACKED_RUN);
    uint64_t gaps[PACKED_RUN];
    for (int i = 0; i < size; i++) {
      __builtin_prefetch(
          &graph->ghost_positions[PetscMax(PortNode(ports[i + AHEAD], count) - graph->owned, 0)]);
      const Position position = GraphPosition(graph, PortNode(ports[i], count));
      gaps[i] =
          ((uint64_t)(position - last) << graph->model.is_directed) + PortIsHead(ports[i], count);
      last = position;
    }
    *cursor = PackBits(gaps, size, *cursor);
  }
}

static PetscErrorCode TakePorts(const Cargo *cargo, const RowSpan *row, const uint8_t **cursor)
{
  const Graph *graph = row->rows->graph;
  const int32_t count = GraphLocalCount(graph), unknown = GraphPortCount(graph);
  const unsigned is_directed = graph->model.is_directed;
  int32_t *restrict ports = row->rows->lists.nodes + row->start;
  Position position = 0;
  (void)cargo;
  for (int32_t left = row->length; left > 0; left -= PACKED_RUN, ports += PACKED_RUN) {
    const int size = PetscMin(left, PACKED_RUN);
    uint64_t gaps[PACKED_RUN], nodes[PACKED_RUN];
    *cursor = UnpackBits(*cursor, size, gaps);
    for (int i = 0; i < size; i++) nodes[i] = position += (Position)(gaps[i] >> is_directed);
    GraphLocalise(graph, nodes, size);
    for (int i = 0; i < size; i++)
      ports[i] = (int32_t)nodes[i] == count
                     ? unknown
                     : (int32_t)nodes[i] + (gaps[i] & is_directed ? count : 0);
  }
  return PETSC_SUCCESS;
}

static void PutCounts(const Cargo *cargo, const RowSpan *row, uint8_t **cursor)
{
  (void)cargo;
  for (int32_t done = 0; done < row->length; done += PACKED_RUN) {
    const int size = PetscMin(row->length - done, PACKED_RUN);
    uint64_t counts[PACKED_RUN];
    for (int i = 0; i < size; i++) counts[i] = EdgeCount(&row->rows->counts, row->start + done + i);
    *cursor = PackBits(counts, size, *cursor);
  }
}

static PetscErrorCode AddCounts(const Cargo *cargo, const RowSpan *row, const uint8_t **cursor)
{
  (void)cargo;
  for (int32_t done = 0; done < row->length; done += PACKED_RUN) {
    const int size = PetscMin(row->length - done, PACKED_RUN);
    uint64_t numbers[PACKED_RUN];
    uint32_t counts[PACKED_RUN];
    *cursor = UnpackBits(*cursor, size, numbers);
    for (int i = 0; i < size; i++) counts[i] = (uint32_t)numbers[i];
    PetscCall(EdgeCountsAdd(&row->rows->counts, row->start + done, size, counts));
  }
  return PETSC_SUCCESS;
}

static double *ValuesOf(const Cargo *cargo, const RowSpan *row)
{
  return cargo->values + (row->rows->first_edge + row->start) * cargo->width;
}

static void PutValues(const Cargo *cargo, const RowSpan *row, uint8_t **cursor)
{
  memcpy(*cursor, ValuesOf(cargo, row), (size_t)row->length * cargo->most_bytes);
  *cursor += (size_t)row->length * cargo->most_bytes;
}

static PetscErrorCode AddValues(const Cargo *cargo, const RowSpan *row, const uint8_t **cursor)
{
  double *values = ValuesOf(cargo, row), value;
  for (int32_t i = 0; i < row->length * cargo->width; i++, *cursor += sizeof value) {
    memcpy(&value, *cursor, sizeof value);
    values[i] += value;
  }
  return PETSC_SUCCESS;
}

const Cargo port_cargo = {PutPorts, TakePorts, sizeof(uint64_t), 0, NULL},
            count_cargo = {PutCounts, AddCounts, sizeof(uint64_t), 0, NULL};

Cargo ValueCargo(int width, double *values)
{
  return (Cargo){PutValues, AddValues, (size_t)width * sizeof *values, width, values};
}
