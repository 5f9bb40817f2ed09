/* Fans and masks as records of a stored tile. Each has an even number of bytes. */
#ifndef MLPR_GRAPH_TRIANGLES_PACKING_H
#define MLPR_GRAPH_TRIANGLES_PACKING_H

#include "graph/triangles/search.h"

/* The bytes that may be touched past a record. */
enum { RECORD_PADDING = FAN_PADDING * sizeof(int32_t) };

size_t PackedFanBytes(const Fans *fans);
size_t PackedMaskBytes(const RowMasks *masks);
void PackFans(const Fans *fans, uint8_t *record);
void PackMasks(const RowMasks *masks, uint8_t *record);

/* Both return where the next record begins. What they fill in points into the record. */
const uint8_t *UnpackFans(const uint8_t *record, const Rows *own, const Rows *copies, Fans *fans);
const uint8_t *UnpackMasks(const uint8_t *record, RowMasks *masks);

/* A record begins with its pivot, or with the complement of its lower node. */
static inline bool RecordHasFans(const uint8_t *record)
{
  int32_t node;
  memcpy(&node, record, sizeof node);
  return node >= 0;
}

#endif
