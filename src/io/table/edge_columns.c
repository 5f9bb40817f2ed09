/* Chooses the two columns of a table that are the nodes. A pair stays unless something speaks
   against it and for one other pair, since a bipartite list shares no value either. With evidence
   on both sides, the user is asked.

   Each rule has an example above it. It returns whether it holds, and the first that does decides.
 */
#include "io/table/edge_evidence.h"

#include <stdarg.h>

/* For "--columns %d,%d". */
#define NUMBERS(pair) (pair).a + 1, (pair).b + 1
/* For "column %d %s". */
#define FLAW(evidence) (evidence)->flawed + 1, (evidence)->flaw

/* It starts as the evidence's own pair, with nothing to say. */
typedef struct {
  Pair pair;
  SplitGrade grade;
  EdgeLayout *layout;
  const ReadSettings *settings;
} Verdict;

typedef enum { EXPLAIN, WARN, REFUSE } Tone;

static bool Decide(Verdict *verdict, SplitGrade grade, Tone tone, const char *format, ...)
    PRINTF_LIKE(4);

/* Returns true, as the rule then does. */
static bool Decide(Verdict *verdict, SplitGrade grade, Tone tone, const char *format, ...)
{
  EdgeLayout *layout = verdict->layout;
  char *const texts[] = {
      [EXPLAIN] = layout->reason, [WARN] = layout->doubt, [REFUSE] = layout->objection};
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(texts[tone], REMARK_SIZE, format, arguments);
  va_end(arguments);
  verdict->grade = grade;
  return true;
}

/* By the values that the evidence's own pair shares. */
static SplitGrade UsualGrade(const Evidence *evidence)
{
  if (!evidence->own.shared || evidence->flaw) return SPLIT_IS_POSSIBLE;
  return 2 * evidence->own.shared >= evidence->own.fewest ? SPLIT_IS_PLAIN : SPLIT_IS_LIKELY;
}

/* The header names a pair. */

/*   person,firm,from,to
     Ada,Acme,1998,2004 */
static bool NamedPairIsPeriod(const Evidence *evidence, Verdict *verdict)
{
  const Pair rest = evidence->rest;
  if (!evidence->is_named || !evidence->is_period) return false;
  return Decide(verdict, SPLIT_IS_PLAIN, rest.shared || rest.is_of_names ? REFUSE : WARN,
                "the columns that are named as an edge's ends seem to be a period's; say --columns "
                "%d,%d for the other two, or --columns %d,%d if they are the nodes",
                NUMBERS(rest), NUMBERS(evidence->own));
}

/* Here "source" is where the fact was found:
     gene,target,source
     TP53,MDM2,PubMed */
static bool NamedColumnIsLabel(const Evidence *evidence, Verdict *verdict)
{
  const double least_likeness = 0.3;
  const Pair own = evidence->own, rival = evidence->rival;
  const Column *suspect = &evidence->columns[evidence->flawed];
  if (!evidence->is_named || own.shared || !evidence->is_beaten || !evidence->flaw) return false;
  if (!suspect->is_text || suspect->flaw || ColumnIsKey(suspect)) return false;
  if (!PairsOverlap(rival, own) || rival.is_chance || rival.likeness < least_likeness) return false;
  const bool is_first_pair = PetscMax(own.a, own.b) <= evidence->start + 1;
  return Decide(verdict, SPLIT_IS_PLAIN, is_first_pair ? WARN : REFUSE,
                "column %d %s and shares none with the edge's other end; say --columns %d,%d for "
                "two columns that do, or --columns %d,%d if they are right",
                FLAW(evidence), NUMBERS(rival), NUMBERS(own));
}

/* Likewise where no two columns share values. It comes late, and has few:
     drug,target,score,source
     aspirin,COX1,0.9,PubMed */
static bool LateSourceIsLabel(const Evidence *evidence, Verdict *verdict)
{
  const Pair own = evidence->own, early = {.a = own.b - 1, .b = own.b};
  if (!evidence->is_named || own.shared || own.a < own.b || early.a < evidence->start) return false;
  const Column *source = &evidence->columns[own.a], *before = &evidence->columns[early.a];
  if (!source->is_text || !before->is_text || before->flaw || ColumnIsKey(before)) return false;
  if (3 * source->distinct > before->distinct) return false;
  return Decide(
      verdict, SPLIT_IS_PLAIN, REFUSE,
      "column %d has few values, and seems to say where each row came from; say --columns "
      "%d,%d for the columns before it, or --columns %d,%d if it holds nodes",
      own.a + 1, NUMBERS(early), NUMBERS(own));
}

/*   weight,source,target */
static bool PairIsNamed(const Evidence *evidence, Verdict *verdict)
{
  if (evidence->is_named) verdict->grade = SPLIT_IS_PLAIN;
  return evidence->is_named;
}

/* The table is no list of edges. */

/*   0 1 1
     1 0 0
     1 0 0 */
static bool TableIsMatrix(const Evidence *evidence, Verdict *verdict)
{
  if (!IsMatrix(evidence->sample)) return false;
  return Decide(verdict, SPLIT_IS_PLAIN, REFUSE,
                "this is a matrix, not a list of edges; save it as Matrix Market, as with "
                "scipy.io.mmwrite, or if each row is an edge, say --columns %d,%d",
                NUMBERS(evidence->own));
}

/*   Ada,Bo;Cy;Di */
static bool CellsListNeighbours(const Evidence *evidence, Verdict *verdict)
{
  if (!HasListsInCells(evidence->sample)) return false;
  return Decide(
      verdict, SPLIT_IS_PLAIN, REFUSE,
      "column 2 holds lists of neighbours, which mlpr does not read; write an edge on each row");
}

/*   0 0 1 2 3 3 4 5
     1 2 2 3 4 5 5 0 */
static bool TableIsTransposed(const Evidence *evidence, Verdict *verdict)
{
  enum { TOO_WIDE_FOR_EDGES = 8 };
  if (!HasEdgesInColumns(evidence->sample)) return false;
  return Decide(verdict, UsualGrade(evidence),
                evidence->sample->usual_width >= TOO_WIDE_FOR_EDGES ? REFUSE : WARN,
                "there are only a few long rows, so each column may be an edge; transpose the "
                "table, or if each row is an edge, say --columns %d,%d",
                NUMBERS(evidence->own));
}

/* The nodes are in other columns. */

/*   2020-01-05,Ada,Bo,Oslo,Rome */
static bool TwoPairsAreLikelier(const Evidence *evidence, Verdict *verdict)
{
  const Pair own = evidence->own, rival = evidence->rival, second = evidence->second;
  const bool own_is_out = evidence->flaw || (!own.shared && PairsOverlap(rival, own)),
             is_close = 2 * second.shared > rival.shared,
             is_distinct = second.is_of_names || !PairsOverlap(rival, second);
  if (!evidence->is_beaten || !own_is_out || !is_close || !is_distinct) return false;
  return Decide(verdict, SPLIT_IS_LIKELY, REFUSE,
                "two pairs of columns are likelier nodes than the first; say --columns %d,%d or "
                "--columns %d,%d",
                NUMBERS(rival), NUMBERS(second));
}

/*   Ada,knows,Bo */
static bool OnePairIsLikelier(const Evidence *evidence, Verdict *verdict)
{
  if (!evidence->is_beaten || !evidence->flaw) return false;
  verdict->pair = evidence->rival;
  return Decide(verdict, SPLIT_IS_LIKELY, EXPLAIN, "column %d %s", FLAW(evidence));
}

/* They need not share a value:
     Ada -> Oslo */
static bool OnlyOnePairIsLeft(const Evidence *evidence, Verdict *verdict)
{
  const Column *columns = evidence->columns;
  const Pair fit = evidence->fit;
  if (!evidence->flaw || evidence->fit_count < 2) return false;
  if (columns[fit.a].kind != columns[fit.b].kind) return false;
  const CellKind flawed_kind = columns[evidence->flawed].kind;
  const bool may_be_second_id = fit.a == evidence->own.a && flawed_kind == CELL_ID;
  if (flawed_kind != CELL_SIGN && (evidence->fit_count > 2 || may_be_second_id)) return false;
  verdict->pair = fit;
  return Decide(verdict, SPLIT_IS_LIKELY, EXPLAIN, "column %d %s", FLAW(evidence));
}

/* The cells cannot be nodes. */

/* The first column of the evidence's own pair with cells of this kind, from 1; or 0. */
static int NumberOfKind(const Evidence *evidence, CellKind kind)
{
  if (evidence->columns[evidence->own.a].kind == kind) return evidence->own.a + 1;
  return evidence->columns[evidence->own.b].kind == kind ? evidence->own.b + 1 : 0;
}

/*   (1, 2) */
static bool EdgesAreInBrackets(const Evidence *evidence, Verdict *verdict)
{
  if (!NumberOfKind(evidence, CELL_PIECE) || !RowsAreInBrackets(evidence->sample)) return false;
  return Decide(verdict, SPLIT_IS_BROKEN, REFUSE, "the rows are in brackets; " BRACKETS_ADVICE);
}

/*   Paris (Texas, USA),Dallas */
static bool NamesAreCut(const Evidence *evidence, Verdict *verdict)
{
  const int column = NumberOfKind(evidence, CELL_PIECE);
  if (!column) return false;
  return Decide(verdict, SPLIT_IS_BROKEN, REFUSE,
                "column %d holds pieces of names, such as half a bracket, so the names hold the "
                "separator; put them in double quotes, or write the file with tabs",
                column);
}

/* Two columns of fractions that share values are names, such as versions. These are not:
     17,0.5 */
static bool NodesAreFractions(const Evidence *evidence, Verdict *verdict)
{
  const Pair own = evidence->own;
  const int column = NumberOfKind(evidence, CELL_FRACTION);
  const bool are_alike = evidence->columns[own.a].kind == evidence->columns[own.b].kind &&
                         own.shared && !own.is_chance;
  if (!column || are_alike || verdict->settings->names == CHOICE_YES) return false;
  if (evidence->fit_count > 1)
    return Decide(verdict, SPLIT_IS_BROKEN, REFUSE,
                  "column %d holds fractions; say --columns %d,%d for two that could be the nodes, "
                  "or --names yes if those are their names",
                  column, NUMBERS(evidence->fit));
  return Decide(
      verdict, SPLIT_IS_BROKEN, REFUSE,
      "column %d holds fractions, which are no ids; if they are the nodes' names, say --names yes",
      column);
}

/* The pair stays, with a doubt. */

/*   1,17,42
     2,42,8 */
static bool FirstColumnMayCountRows(const Evidence *evidence, Verdict *verdict)
{
  enum { FEWEST_ROWS = 5, FEWEST_VALUES = 3 };
  const Pair own = evidence->own, next = {.a = own.b, .b = own.b + 1};
  const Column *second = &evidence->columns[next.a], *third = &evidence->columns[next.b];
  if (!evidence->columns[own.a].is_counter) return false;
  if (third->flaw || third->is_epoch || third->kind != second->kind) return false;
  if (third->filled < FEWEST_ROWS || third->distinct < FEWEST_VALUES) return false;
  if (2 * third->distinct < second->distinct) return false;
  const bool has_fourth = evidence->sample->usual_width > next.b + 1;
  if (has_fourth && HasListsInRows(evidence->sample, own.a)) return false;
  return Decide(verdict, UsualGrade(evidence), WARN,
                "a column that counts the rows was read as nodes; if it is a row number, say "
                "--columns %d,%d, and if the rows are lists of neighbours, write an edge on each",
                NUMBERS(next));
}

/*   Ada Bo Cy
     Bo Ada Di */
static bool RowsMayListNeighbours(const Evidence *evidence, Verdict *verdict)
{
  if (!HasListsInRows(evidence->sample, evidence->own.a)) return false;
  return Decide(verdict, UsualGrade(evidence), WARN,
                "a third column holds nodes too, but only two were read; if the rows are lists of "
                "neighbours, write an edge on each, and otherwise say --columns %d,%d",
                NUMBERS(evidence->own));
}

/* Nothing speaks against users and films, though:
     u7,film2,Oslo,Rome */
static bool OtherPairSharesMore(const Evidence *evidence, Verdict *verdict)
{
  if (!evidence->is_beaten) return false;
  return Decide(verdict, UsualGrade(evidence), WARN,
                "the first two columns were read as the nodes, but two others share more values; "
                "say --columns %d,%d for those, or --columns %d,%d if these are right",
                NUMBERS(evidence->rival), NUMBERS(evidence->own));
}

/*   Ada,2020-01-05 */
static bool FlawedColumnStays(const Evidence *evidence, Verdict *verdict)
{
  const Column *flawed = &evidence->columns[evidence->flawed];
  const bool lists_each_node_once =
      evidence->sample->header && ColumnIsKey(&evidence->columns[evidence->own.a]);
  if (!evidence->flaw || evidence->own.shared || !flawed->filled || lists_each_node_once)
    return false;
  if (!flawed->flaw && evidence->fit_count < 2) return false;
  return Decide(verdict, UsualGrade(evidence), WARN,
                "column %d %s, and was read as nodes; if the nodes are in other columns, give them "
                "as in --columns %d,%d",
                FLAW(evidence), NUMBERS(evidence->own));
}

static bool (*const rules[])(const Evidence *evidence, Verdict *verdict) = {
    NamedPairIsPeriod, NamedColumnIsLabel,      LateSourceIsLabel,     PairIsNamed,
    TableIsMatrix,     CellsListNeighbours,     TableIsTransposed,     TwoPairsAreLikelier,
    OnePairIsLikelier, OnlyOnePairIsLeft,       EdgesAreInBrackets,    NamesAreCut,
    NodesAreFractions, FirstColumnMayCountRows, RowsMayListNeighbours, OtherPairSharesMore,
    FlawedColumnStays};

static bool HasSpareColumns(const Evidence *evidence)
{
  for (int i = evidence->start; i < evidence->sample->width; i++)
    if (!PairHas(evidence->own, i) && !evidence->columns[i].flaw) return true;
  return false;
}

SplitGrade ChooseNodeColumns(const Sample *sample, const ReadSettings *settings, EdgeLayout *layout)
{
  const Evidence evidence = WeighEvidence(sample);
  Verdict verdict = {evidence.own, UsualGrade(&evidence), layout, settings};
  *layout = (EdgeLayout){.weight = -1, .is_certain = evidence.is_named};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(rules); i++)
    if (rules[i](&evidence, &verdict)) break;
  layout->columns[0] = verdict.pair.a;
  layout->columns[1] = verdict.pair.b;
  layout->share_values = verdict.pair.shared > 0;
  layout->has_spare_columns = !layout->reason[0] && HasSpareColumns(&evidence);
  return verdict.grade;
}
