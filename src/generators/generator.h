/* Random graphs and tensors. A generator's work is a row of units, each a function of the seed and
   its own number alone, so the result does not depend on which rank does which. */
#ifndef MLPR_GENERATORS_GENERATOR_H
#define MLPR_GENERATORS_GENERATOR_H

#include "base/random.h"
#include "io/formats/records.h"
#include "io/formats/survey.h"

/* Graph500's chances of R-MAT's quadrants: the first, each of the two beside it, and the last. */
#define RMAT_FIRST 0.57
#define RMAT_MIXED 0.19
#define RMAT_LAST 0.05

#define END_OF_HYPEREDGE UINT64_MAX /* follows its members */

typedef struct Generator Generator;

typedef struct {
  const char *name;
  double (*default_degree)(double nodes);
  int64_t (*count_units)(const Generator *generator);
  /* Appends the unit's records to `ids`, as uint64_t node numbers. */
  PetscErrorCode (*emit)(const Generator *generator, uint64_t unit, Buffer *ids);
} Model;

struct Generator {
  const Model *model;
  uint64_t nodes, seed;
  uint64_t entries; /* of the skewed model, or hyperedges, before repeats are merged */
  double size;      /* the mean, of those */
  double degree;    /* the mean, before repeats are merged */
  double radius;    /* of the geometric model, from the degree */
  bool shuffle;
  int width;                /* ids in a record: 2, a tensor's order, or 1 for hyperedges */
  const Model *slice_model; /* of a tensor; NULL to draw one for each slice */
};

enum { PAPER_MODELS = 7, GRAPH_MODELS = 8 };

/* The paper's models come first. */
extern const Model *const graph_models[GRAPH_MODELS];
extern const Model geometric_model, hypergraph_model, rank_one_model, rmat_model, skewed_model,
    tensor_model;

/* Collective. Reads "MODEL:KEY=VALUE,...". */
PetscErrorCode GeneratorParse(const Context *context, const char *spec, Generator *generator);
/* Collective. The records hold node numbers, from 0. Call RecordsFree even if this fails. */
PetscErrorCode GenerateRecords(const Context *context, const Generator *generator,
                               Records *records);
/* Collective. Writes a file that reads back as the same problem. */
PetscErrorCode GenerateFile(const Context *context, const Generator *generator, const char *spec,
                            const char *path);

/* A seeded bijection on 0 .. count - 1. */
uint64_t Permuted(uint64_t value, uint64_t count, uint64_t seed);

/* Appends the units from `first` to just before `end`, shuffling the ids if that was asked for. */
PetscErrorCode EmitUnits(const Generator *generator, int64_t first, int64_t end, Buffer *ids);
/* About how many records there will be. */
double ExpectedRecords(const Generator *generator);
/* The sizes that its records will have, or a little less. */
Survey SurveyGenerator(const Generator *generator);
/* So many units give about a block of records. */
int64_t UnitsPerBlock(const Generator *generator);

static inline bool GeneratesTensor(const Generator *generator)
{
  return generator->model == &tensor_model || generator->model == &skewed_model;
}

/* The source whose records it makes. */
static inline MLPRSource GeneratedSource(const Generator *generator)
{
  if (GeneratesTensor(generator)) return MLPR_SOURCE_TENSOR;
  return generator->model == &hypergraph_model ? MLPR_SOURCE_HYPERGRAPH : MLPR_SOURCE_GRAPH;
}

/* n u^3 for a uniform u, so the first hundredth of the nodes gets over a fifth of the draws. */
static inline uint64_t DrawSkewedNode(const Generator *generator, Random *random)
{
  const double u = RandomReal(random);
  return (uint64_t)((double)generator->nodes * (u * u * u));
}

/* The radius at which the geometric model has the generator's degree. */
double GeometricRadius(const Generator *generator);

/* Call once the model and the nodes are set. A degree of 0 is the model's default. */
static inline void GeneratorSetDegree(Generator *generator, double degree)
{
  const Model *model = generator->model;
  const bool by_default = degree == 0 && model->default_degree;
  generator->degree = by_default ? model->default_degree((double)generator->nodes) : degree;
  if (model == &geometric_model) generator->radius = GeometricRadius(generator);
}

static inline PetscErrorCode EmitEdge(Buffer *ids, uint64_t from, uint64_t to)
{
  const uint64_t edge[2] = {from, to};
  return BufferAppend(ids, edge, sizeof edge);
}

#endif
