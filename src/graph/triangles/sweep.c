/* The sweeps that follow the count. Each goes through the strips, and fetches those that are not
   kept. */
#include "graph/triangles/tile_search.h"

static PetscErrorCode FetchStrip(const Triangles *triangles, Strip *strip)
{
  if (triangles->plan.keeps_copies) return PETSC_SUCCESS;
  PetscCall(CopiesFetchPorts(&strip->copies, &triangles->own));
  return CopiesFetchCounts(&strip->copies, &triangles->own);
}

static PetscErrorCode DropStrip(const Triangles *triangles, Strip *strip)
{
  return triangles->plan.keeps_copies ? PETSC_SUCCESS : CopiesDrop(&strip->copies);
}

PetscErrorCode TrianglesSearch(Triangles *triangles, const Visitor *visitor)
{
  SweepProgress progress = {.graph = triangles->lower_rows->graph};
  for (Strip *strip = triangles->strips; strip < StripsEnd(triangles); strip++) {
    PetscCall(FetchStrip(triangles, strip));
    PetscCall(SearchStrip(triangles, strip, StripStart(strip), visitor, &progress));
    PetscCall(DropStrip(triangles, strip));
  }
  return TrianglesEndSweep(triangles);
}

PetscErrorCode TrianglesSweep(Triangles *triangles, const Visitor *visitor, double room)
{
  SweepProgress progress = {.graph = triangles->lower_rows->graph};
  Recorder recorder = {.visitor = visitor, .room = room};
  const Visitor of_search = room > 0 ? RecorderVisitor(&recorder) : *visitor;
  for (Strip *strip = triangles->strips; strip < StripsEnd(triangles); strip++) {
    recorder.store = &strip->store;
    PetscCall(FetchStrip(triangles, strip));
    PetscCall(StoreReplay(&strip->store, &triangles->own, &strip->copies, &triangles->row, visitor,
                          &progress));
    PetscCall(SearchStrip(triangles, strip, FirstUnstored(strip), &of_search, &progress));
    PetscCall(DropStrip(triangles, strip));
  }
  return TrianglesEndSweep(triangles);
}
