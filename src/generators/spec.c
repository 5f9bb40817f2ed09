/* Reads a generator's description, such as "geo:n=1000000,degree=16,seed=1". */
#include "generators/generator.h"

#include "io/text/scanner.h"

#include <math.h>

static const char model_names[] = "smallw, gilbert, erdrey, pref, geo, lockandkey, rank1 or rmat";

static const Model *FindGraphModel(Field name)
{
  for (int i = 0; i < GRAPH_MODELS; i++)
    if (FieldIs(name, graph_models[i]->name)) return graph_models[i];
  return NULL;
}

static uint64_t TakeWhole(Field key, Field value, uint64_t low, uint64_t high, Fault *fault)
{
  uint64_t number;
  if (ParseWhole(value.text, value.length, &number) && number >= low && number <= high)
    return number;
  FaultSet(fault, "%.*s must be a whole number from %" PRIu64 " to %" PRIu64, QUOTED(key), low,
           high);
  return low;
}

static void TakeSetting(Field key, Field value, Generator *generator, Fault *fault)
{
  const bool tensor = GeneratesTensor(generator), skewed = generator->model == &skewed_model,
             rmat = generator->model == &rmat_model, hyper = generator->model == &hypergraph_model;
  if (FieldIs(key, "n") && !rmat) {
    generator->nodes = TakeWhole(key, value, 2, UINT32_MAX, fault);
  } else if (FieldIs(key, "scale") && rmat) {
    generator->nodes = UINT64_C(1) << TakeWhole(key, value, 1, 40, fault);
  } else if (FieldIs(key, "seed")) {
    generator->seed = TakeWhole(key, value, 0, LARGEST_ID, fault);
  } else if (FieldIs(key, "degree") && generator->model != &rank_one_model && !skewed && !hyper) {
    if (!ParseReal(value.text, value.length, &generator->degree) ||
        !(generator->degree > 0 && generator->degree <= 1e6))
      FaultSet(fault, "degree must be above 0 and at most 1000000");
  } else if (FieldIs(key, "shuffle") && !tensor) {
    generator->shuffle = TakeWhole(key, value, 0, 1, fault);
  } else if (FieldIs(key, "order") && tensor) {
    generator->width = (int)TakeWhole(key, value, 2, LARGEST_ORDER, fault);
  } else if (FieldIs(key, "size") && hyper) {
    if (!ParseReal(value.text, value.length, &generator->size) ||
        !(generator->size > 2 && generator->size <= 100))
      FaultSet(fault, "size must be above 2 and at most 100");
  } else if (FieldIs(key, hyper ? "hyperedges" : "entries") && (skewed || hyper)) {
    generator->entries = TakeWhole(key, value, 1, LARGEST_ID, fault);
  } else if (FieldIs(key, "model") && tensor && !skewed) {
    generator->slice_model = FindGraphModel(value);
    if (!generator->slice_model || generator->slice_model == &rmat_model)
      FaultSet(fault, "'%.*s' is not one of the paper's seven models", QUOTED(value));
  } else {
    FaultSet(fault, "%s has no setting '%.*s'", generator->model->name, QUOTED(key));
  }
}

static void ParseSpec(const char *spec, Generator *generator, Fault *fault)
{
  const Field name = {spec, strcspn(spec, ":"), false};
  const Model *model = FieldIs(name, "tensor")       ? &tensor_model
                       : FieldIs(name, "skewed")     ? &skewed_model
                       : FieldIs(name, "hypergraph") ? &hypergraph_model
                                                     : FindGraphModel(name);
  if (!model) {
    FaultSet(fault, "the model must be tensor, skewed, hypergraph, or a graph: %s", model_names);
    return;
  }
  *generator = (Generator){.model = model, .seed = 1, .size = 5};
  generator->width = GeneratesTensor(generator) ? 3 : model == &hypergraph_model ? 1 : 2;
  generator->shuffle = model == &rmat_model || model == &hypergraph_model;
  for (const char *at = spec + name.length; *at && *++at; at += strcspn(at, ",")) {
    const Field key = {at, strcspn(at, "=,"), false};
    const char *value = at + key.length + (at[key.length] == '=');
    TakeSetting(key, (Field){value, strcspn(value, ","), false}, generator, fault);
  }
  if (!generator->nodes) FaultSet(fault, "%s is needed", model == &rmat_model ? "scale" : "n");
  if (model == &skewed_model && !generator->entries) FaultSet(fault, "entries is needed");
  if (model == &hypergraph_model && !generator->entries) FaultSet(fault, "hyperedges is needed");
  GeneratorSetDegree(generator, generator->degree);
  if (ExpectedRecords(generator) > 1e15) FaultSet(fault, "that is over 10^15 entries");
}

PetscErrorCode GeneratorParse(const Context *context, const char *spec, Generator *generator)
{
  Fault fault = {0};
  ParseSpec(spec, generator, &fault);
  Require(context, !fault.code, "cannot generate '%.200s': %s", spec, fault.text);
  return PETSC_SUCCESS;
}
