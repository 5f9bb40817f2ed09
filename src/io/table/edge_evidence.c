#include "io/table/edge_evidence.h"

#include "io/table/words.h"

enum {
  RIVALLING_COLUMNS = 32, /* later ones are not looked at */
  FEW_VALUES = 10,        /* so many or fewer may be codes, such as ratings */
  TELLING_ROWS = 8,       /* in fewer, that values differ or coincide may be luck */
  TELLING_SHARED = 3,     /* likewise, for the values that two columns share */
  FAR_MORE = 4            /* times as many */
};

/* Of a pair's likeness, the share of all their values that both columns have. */
static const double plain_likeness = 0.4, convincing_likeness = 0.5, striking_likeness = 0.7,
                    striking_lead = 1.3;

static const Pair no_pair = {.a = -1, .b = -1};

static int WidthToSearch(const Evidence *evidence)
{
  return PetscMin(evidence->sample->width, RIVALLING_COLUMNS);
}

static bool MayHoldNodes(const Column *column)
{
  return !column->flaw && !column->is_epoch;
}

/* Names do not coincide by chance, but ids and amounts do, so among numbers it takes more. */
static bool Convinces(Pair pair)
{
  if (!pair.shared) return false;
  if (pair.is_of_names) return true;
  const bool are_both_varied = pair.fewest > FEW_VALUES && FAR_MORE * pair.fewest > pair.most;
  return !pair.is_chance && (pair.likeness >= convincing_likeness || are_both_varied);
}

/* The first two columns outside a pair that may hold nodes. `count` gets how many do. */
static Pair FindFit(const Evidence *evidence, Pair without, int *count)
{
  int fit[2] = {0};
  *count = 0;
  for (int i = evidence->start; i < WidthToSearch(evidence); i++) {
    if (!MayHoldNodes(&evidence->columns[i]) || PairHas(without, i)) continue;
    if (*count < 2) fit[*count] = i;
    ++*count;
  }
  return *count < 2 ? no_pair : ComparePair(evidence->sample, fit[0], fit[1]);
}

/* Each goes with a column before them:
     buyer,seller,from_country,to_country */
static bool AreAttributes(const Evidence *evidence, Pair pair)
{
  const Column *columns = evidence->columns;
  const Pair fit = evidence->fit;
  if (evidence->fit_count < 2 || fit.b >= PetscMin(pair.a, pair.b)) return false;
  return IsAttributeOf(&columns[pair.a], &columns[fit.a]) &&
         IsAttributeOf(&columns[pair.b], &columns[fit.b]);
}

/* A first column that is no part of the edge:
     edge_id,a,b          1,2020-01-05,17,42 */
static bool HasRowLabels(const Sample *sample)
{
  const Column *columns = sample->columns;
  if (SampleIndexColumns(sample)) return true;
  if (sample->usual_width <= 2) return false;
  if (HasRole(columns[0].name, ROLE_ROW_ID) && ColumnIsKey(&columns[0])) return true;
  const bool has_later_nodes =
      sample->usual_width > 3 && MayHoldNodes(&columns[3]) && columns[3].distinct > FEW_VALUES;
  return columns[0].is_counter && columns[1].flaw && has_later_nodes;
}

/* The header's words. */

/* Two columns before the named pair look like the nodes:
     gene,partner,score1,score2 */
static bool NodesComeEarlier(const Evidence *evidence, Pair named, Naming naming)
{
  const Pair rest = evidence->rest;
  if (rest.a < 0 || rest.b >= named.a || evidence->columns[rest.a].is_counter) return false;
  if (naming == NAMED_ALIKE) return !ColumnIsKey(&evidence->columns[rest.a]);
  return Convinces(rest) || (rest.shared && rest.b == evidence->own.b);
}

static bool IsOverruled(const Evidence *evidence, Pair named, Naming naming)
{
  if (PairHas(named, evidence->start)) return false;
  return evidence->columns[named.b].kind > CELL_NAME || AreAttributes(evidence, named) ||
         NodesComeEarlier(evidence, named, naming);
}

/*   person,firm,from,to
     Ada,Acme,1998,2004 */
static bool IsPeriod(const Evidence *evidence, Pair named)
{
  const Column *a = &evidence->columns[named.a], *b = &evidence->columns[named.b];
  if (!HasRole(a->name, ROLE_PERIOD) || named.descents) return false;
  if (a->is_year && b->is_year) return true;
  return a->is_epoch && b->is_epoch && ColumnVaries(b) && !named.shared;
}

/* Words that are not sure give way to the values. */
static void WeighWords(Evidence *evidence)
{
  const Sample *sample = evidence->sample;
  int ends[2], others;
  const Naming naming = FindNamedPair(&sample->names, ends);
  if (!naming) return;
  /* A header that is short of a name may lack the first. */
  if (sample->names.count < sample->usual_width && ends[0] == 0) return;

  const Pair named = ComparePair(sample, ends[0], ends[1]);
  evidence->rest = FindFit(evidence, named, &others);
  const bool has_other_pair = others > 1,
             are_dates = evidence->columns[named.a].kind == CELL_DATE &&
                         evidence->columns[named.b].kind == CELL_DATE;
  evidence->is_period = has_other_pair && IsPeriod(evidence, named);
  if (has_other_pair && are_dates) return;
  if (naming < NAMED_SURELY && (evidence->is_period || IsOverruled(evidence, named, naming)))
    return;
  evidence->own = named;
  evidence->is_named = true;
}

/* The values. */

/* A counter shares many ids with any column of ids. That means nothing, unless there is no other
 * pair. */
static bool SharesByCounting(const Evidence *evidence, Pair pair)
{
  const bool has_one_counter =
                 evidence->columns[pair.a].is_counter != evidence->columns[pair.b].is_counter,
             is_only_pair = evidence->fit_count == 2 && PairHas(evidence->fit, pair.a) &&
                            PairHas(evidence->fit, pair.b);
  return has_one_counter && !pair.is_of_names && !is_only_pair;
}

static void OfferRival(Evidence *evidence, Pair pair)
{
  if (pair.shared <= evidence->second.shared) return;
  if (SharesByCounting(evidence, pair) || AreAttributes(evidence, pair)) return;
  if (pair.shared > evidence->rival.shared) {
    evidence->second = evidence->rival;
    evidence->rival = pair;
  } else {
    evidence->second = pair;
  }
}

static void FindRivals(Evidence *evidence)
{
  for (int b = evidence->start + 1; b < WidthToSearch(evidence); b++) {
    for (int a = evidence->start; a < b; a++) {
      const bool is_own = PairHas(evidence->own, a) && PairHas(evidence->own, b);
      if (is_own || evidence->columns[a].flaw || evidence->columns[b].flaw) continue;
      OfferRival(evidence, ComparePair(evidence->sample, a, b));
    }
  }
}

/* Shared values outweigh the look of a value and the spelling of a word:
     year,month          are ids all the same, if most occur in both columns */
static bool IsPlainlyEdges(const Evidence *evidence)
{
  const Pair own = evidence->own;
  const Column *a = &evidence->columns[own.a], *b = &evidence->columns[own.b];
  if (own.likeness < plain_likeness || own.shared < TELLING_SHARED || own.loops) return false;
  return PetscMax(a->kind, b->kind) <= CELL_FRACTION && !a->is_counter;
}

static bool RivalSharesMore(const Evidence *evidence)
{
  const Pair own = evidence->own, rival = evidence->rival;
  const bool overlaps = PairsOverlap(rival, own);
  if (rival.shared < (overlaps ? 1 : TELLING_SHARED)) return false;
  if (evidence->flaw) return true;
  return rival.shared > FAR_MORE * own.shared && Convinces(rival) && (overlaps || !rival.is_chance);
}

static bool RivalIsStrikinglyAlike(const Evidence *evidence)
{
  const Pair rival = evidence->rival;
  return rival.likeness >= PetscMax(striking_likeness, striking_lead * evidence->own.likeness) &&
         !rival.loops && rival.fewest >= TELLING_ROWS;
}

/* Large ids look like times too, so they must vary as times do, or rise beside a likely pair:
     1700000031,17,42 */
static bool StartsWithTimes(const Evidence *evidence)
{
  const Column *a = &evidence->columns[evidence->own.a], *b = &evidence->columns[evidence->own.b];
  if (!a->is_epoch || b->is_epoch || evidence->is_named) return false;
  const bool has_likely_pair = evidence->fit.fewest > FEW_VALUES && !evidence->fit.is_chance;
  return ColumnVaries(a) || (a->rises == a->runs && has_likely_pair);
}

/* What a column of nodes may also be, as in a star or a tree; so it counts only beside a rival. */
static const char *Suspicion(const Column *column, Pair rival)
{
  const double few_share = rival.is_of_names ? 0.67 : 0.5; /* of the rival's values */
  if (column->is_epoch || column->is_year) return "holds times";
  if (column->is_counter) return "counts the rows";
  if (ColumnIsKey(column) && (rival.is_of_names || column->filled >= TELLING_ROWS))
    return "differs on every row";
  if (column->distinct == 1) return "is constant";
  if (column->distinct <= few_share * rival.most && column->runs > column->distinct)
    return "has few values";
  if (column->kind == CELL_ID && rival.is_of_names) return "holds numbers beside names";
  return NULL;
}

/* Blames the column of the beaten pair that the rival does without. */
static void FindSuspect(Evidence *evidence)
{
  const Pair own = evidence->own, rival = evidence->rival;
  bool blames_second = PairHas(rival, own.a);
  if (!PairsOverlap(rival, own)) blames_second = !Suspicion(&evidence->columns[own.a], rival);
  evidence->flawed = blames_second ? own.b : own.a;
  evidence->flaw = Suspicion(&evidence->columns[evidence->flawed], rival);
}

static void WeighValues(Evidence *evidence)
{
  const Column *a = &evidence->columns[evidence->own.a], *b = &evidence->columns[evidence->own.b];
  const bool blames_first = a->flaw || (a->is_epoch && !b->flaw);
  evidence->flawed = blames_first ? evidence->own.a : evidence->own.b;
  if (!IsPlainlyEdges(evidence)) evidence->flaw = evidence->columns[evidence->flawed].flaw;
  FindRivals(evidence);
  evidence->is_beaten = RivalSharesMore(evidence) || RivalIsStrikinglyAlike(evidence);
  if (!evidence->flaw && StartsWithTimes(evidence)) evidence->flaw = "holds times";
  if (!evidence->flaw && evidence->is_beaten) FindSuspect(evidence);
}

Evidence WeighEvidence(const Sample *sample)
{
  Evidence evidence = {sample, sample->columns, .start = HasRowLabels(sample)};
  evidence.own = ComparePair(sample, evidence.start, evidence.start + 1);
  evidence.fit = FindFit(&evidence, no_pair, &evidence.fit_count);
  WeighWords(&evidence);
  WeighValues(&evidence);
  return evidence;
}
