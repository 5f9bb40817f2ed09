#include "solver/local/engine.h"

#include "base/shell_mat.h"
#include "base/sort.h"
#include "io/results/ranking.h"
#include "io/stream/big_endian.h"

static const char composed_name[] = "mlpr_local_engine";

static bool CheckArray(void *rows, LocalArray array, uint64_t first, uint64_t count)
{
  static const Section sections[] = {[LOCAL_STARTS] = SECTION_STARTS,
                                     [LOCAL_NEIGHBOURS] = SECTION_NEIGHBOURS,
                                     [LOCAL_COUNTS] = SECTION_COUNTS,
                                     [LOCAL_WEIGHTS] = SECTION_WEIGHTS};
  return SavedItems(rows, sections[array], first, count);
}

static uint32_t WideCount(void *rows, uint64_t entry)
{
  return SavedWideCount(rows, entry);
}

static LocalGraph ViewOf(SavedGraph *rows, bool weighs_by_triangles)
{
  const SavedHeader *header = &rows->header;
  const char *body = rows->mapped + rows->layout.body;
  const uint64_t *start = rows->layout.start;
  return (LocalGraph){
      .nodes = (uint32_t)header->nodes,
      .entries = 2 * header->edges,
      .starts = (const uint64_t *)(body + start[SECTION_STARTS]),
      .neighbours = (const uint32_t *)(body + start[SECTION_NEIGHBOURS]),
      .counts = (const uint16_t *)(body + start[SECTION_COUNTS]),
      .weights =
          SavedHas(rows, SAVED_WEIGHTED) ? (const double *)(body + start[SECTION_WEIGHTS]) : NULL,
      .weighs_by_triangles = weighs_by_triangles,
      .volume = weighs_by_triangles ? 6 * (double)header->triangles : header->volume,
      .volume_scale = SavedWeightScale(header),
      .owner = rows,
      .check = CheckArray,
      .wide_count = WideCount};
}

static PetscErrorCode DestroyEngine(ContainerData data)
{
  Engine *engine = CONTAINED(data);
  LocalSpaceDestroy(engine->space);
  PetscCall(NodeTableFree(&engine->nodes));
  PetscCall(BufferFree(&engine->teleport));
  PetscCall(BufferFree(&engine->ranked));
  PetscCall(PetscFree(engine));
  return PETSC_SUCCESS;
}

PetscErrorCode EngineOf(MLPR solver, Engine **engine)
{
  const Context *context = TensorGetContext(solver->tensor);
  const TensorSummary summary = TensorGetSummary(solver->tensor);
  SavedGraph *rows, *nodes;
  PetscContainer container;
  PetscCall(SolverCheckLocalSettings(solver));
  Require(context, summary.edges >= 0 && !summary.is_directed,
          "--local and --community need an undirected graph, and this %s",
          summary.is_directed       ? "one is --directed"
          : summary.hyperedges >= 0 ? "is a hypergraph"
                                    : "is a tensor or sequences");
  PetscCall(
      PetscObjectQuery((PetscObject)solver->tensor, composed_name, (PetscObject *)&container));
  if (container) return PetscContainerGetPointer(container, (void **)engine);
  PetscCall(TensorShareGraph(solver->tensor, &rows, &nodes));
  PetscCall(ContainerCreate(context->comm, sizeof **engine, DestroyEngine, engine, &container));
  PetscCall(PetscObjectCompose((PetscObject)solver->tensor, composed_name, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  const LocalGraph graph = ViewOf(rows, summary.has_triangle_weights);
  (*engine)->rows = rows;
  (*engine)->space = LocalSpaceCreate(&graph);
  return NodeTableFromSaved(context, nodes, &(*engine)->nodes);
}

PetscErrorCode EngineAgree(const Context *context, Engine *engine)
{
  const Fault own = engine->fault, *of_rows = &engine->rows->fault,
              *of_nodes = &engine->nodes.saved->fault;
  engine->fault.code = PETSC_SUCCESS;
  return FaultAgree(context, of_rows->code ? of_rows : of_nodes->code ? of_nodes : &own);
}

/* From a user number to an index, or back. */
static uint32_t Renumber(SavedGraph *rows, Section section, uint64_t node)
{
  const uint32_t *number = SavedItems(rows, section, node, 1);
  if (number && *number < rows->header.nodes) return *number;
  SavedIsDamaged(rows, "a node has no place");
  return 0;
}

PetscErrorCode EngineSolve(Engine *engine, MLPR solver, const ModelSettings *model, Sources sources,
                           const double *weights, SolveResult *result)
{
  static const MLPRConvergedReason reasons[] = {[LOCAL_DONE] = MLPR_CONVERGED,
                                                [LOCAL_SPENT] = MLPR_DIVERGED_BUDGET,
                                                [LOCAL_STOPPED] = MLPR_DIVERGED_STOPPED,
                                                [LOCAL_NO_MEMORY] = MLPR_ITERATING};
  engine->teleport.size = 0;
  for (size_t i = 0; i < sources.count; i++) {
    const LocalValue source = {Renumber(engine->rows, SECTION_INDICES, (uint64_t)sources.nodes[i]),
                               weights ? weights[i] : 1 / (double)sources.count};
    PetscCall(BufferAppend(&engine->teleport, &source, sizeof source));
  }
  const LocalProblem problem = {.alpha = model->alpha,
                                .beta = model->beta,
                                .epsilon = solver->settings.epsilon,
                                .teleport = (const LocalValue *)engine->teleport.data,
                                .teleport_count = sources.count,
                                .finds_community = solver->job.finds_community,
                                .most_sweeps = solver->settings.max_evaluations,
                                .stop = TensorGetStopFlag(solver->tensor)};
  LocalResult *last = &engine->last;
  const LocalStatus status =
      engine->space ? LocalSolve(engine->space, &problem, last) : LOCAL_NO_MEMORY;
  if (status == LOCAL_DAMAGED)
    SavedIsDamaged(engine->rows, "its rows do not agree with one another");
  if (status == LOCAL_NO_MEMORY)
    FaultSet(&engine->fault, "not enough memory for a local solve; try a larger --epsilon");
  if (status > LOCAL_SPENT) *last = (LocalResult){.unplaced = 1, .mass = NAN, .conductance = NAN};
  *result = (SolveResult){.reason = reasons[status],
                          .residual = NAN,
                          .mass = last->mass,
                          .contraction = NAN,
                          .error_bound = NAN,
                          .pagerank_distance = NAN,
                          .evaluations = last->sweeps,
                          .unplaced = last->unplaced,
                          .conductance = last->conductance,
                          .community_size = problem.finds_community ? (int64_t)last->count : 0};
  return PETSC_SUCCESS;
}

/* A score that so many reach. It keeps the highest so far in a heap, whose least is on top. */
static PetscErrorCode FindCutoff(Engine *engine, size_t count, double *cutoff)
{
  const LocalResult *last = &engine->last;
  *cutoff = 0;
  if (count == 0 || count >= last->count) return PETSC_SUCCESS;
  engine->ranked.size = 0;
  PetscCall(BufferReserve(&engine->ranked, count * sizeof(double)));
  double *heap = memset(engine->ranked.data, 0, count * sizeof(double));
  for (size_t i = 0; i < last->count; i++) {
    const double score = last->scores[i].value;
    size_t place = 0;
    if (score <= heap[0]) continue;
    for (size_t child; (child = 2 * place + 1) < count; place = child) {
      child += child + 1 < count && heap[child + 1] < heap[child];
      if (heap[child] >= score) break;
      heap[place] = heap[child];
    }
    heap[place] = score;
  }
  *cutoff = heap[0] * (1 - 1e-9); /* so that its ties are there too */
  return PETSC_SUCCESS;
}

static bool HasNode(Sources sources, uint64_t node)
{
  const size_t place = CountBelow((const uint64_t *)sources.nodes, sources.count, node);
  return place < sources.count && (uint64_t)sources.nodes[place] == node;
}

PetscErrorCode EngineListScores(Engine *engine, int64_t keep, Sources left_out, Buffer *scores)
{
  const LocalResult *last = &engine->last;
  Buffer *ranked = &engine->ranked;
  double cutoff;
  PetscCall(FindCutoff(engine, keep ? (size_t)keep + left_out.count : 0, &cutoff));
  ranked->size = scores->size = 0;
  for (size_t i = 0; i < last->count; i++) {
    const double score = last->scores[i].value;
    if (score < cutoff) continue;
    const uint64_t node = Renumber(engine->rows, SECTION_USERS, last->scores[i].node);
    const uint64_t record[3] = {keep ? RankingKey(score) : 0, node, RealBits(score)};
    if (!keep || !HasNode(left_out, node)) PetscCall(BufferAppend(ranked, record, sizeof record));
  }
  const uint64_t(*records)[3] = (const uint64_t(*)[3])ranked->data;
  const size_t count = ranked->size / sizeof *records;
  PetscCall(SortRecords((uint64_t *)ranked->data, count, 3, 2));
  for (size_t i = 0; i < (keep ? PetscMin(count, (size_t)keep) : count); i++)
    PetscCall(BufferAppend(scores, &(NodeScore){(int64_t)records[i][1], RealOfBits(records[i][2])},
                           sizeof(NodeScore)));
  return PETSC_SUCCESS;
}

PetscErrorCode EngineListOutput(Engine *engine, const JobSettings *job, Sources sources,
                                Buffer *scores)
{
  const int64_t keep = job->keep || !job->finds_community ? job->keep : (int64_t)engine->last.count;
  return EngineListScores(engine, keep, job->keep && job->excludes_sources ? sources : (Sources){0},
                          scores);
}

PetscErrorCode EngineFillVec(Engine *engine, const Partition *layout, Vec x)
{
  Buffer all = {0};
  double *values;
  PetscCall(EngineListScores(engine, 0, (Sources){0}, &all));
  PetscCall(VecSet(x, 0));
  PetscCall(VecGetArray(x, &values));
  for (size_t i = 0; i < all.size / sizeof(NodeScore); i++) {
    const NodeScore score = ((const NodeScore *)all.data)[i];
    if (PartitionIsOwn(layout, (uint64_t)score.node))
      values[(uint64_t)score.node - layout->first] = score.value;
  }
  PetscCall(VecRestoreArray(x, &values));
  return BufferFree(&all);
}
