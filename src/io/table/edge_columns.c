/* Which two columns of a table are the nodes. They draw on the same values, and seldom have the
   same one in a row. The first two stay unless something speaks against them and for one other
   pair, since a bipartite list shares no value either. With evidence on both sides, the user is
   asked. */
#include "io/table/edge_layout.h"

enum { RIVALLING_COLUMNS = 32 };

typedef struct {
  const Sample *sample;
  const Column *columns;
  int fit[RIVALLING_COLUMNS], fit_count; /* the columns against which nothing speaks */
  Pair first, rival, second; /* the pair in question, and the two others that share most */
  int flawed;                /* a column of the first that is not in the rival, and why not */
  const char *flaw;
} Evidence;

static bool IsOfNames(const Evidence *evidence, Pair pair)
{
  return evidence->columns[pair.a].kind == CELL_NAME && evidence->columns[pair.b].kind == CELL_NAME;
}

static bool Overlap(Pair one, Pair other)
{
  return one.a == other.a || one.a == other.b || one.b == other.a || one.b == other.b;
}

static int MostValues(const Evidence *evidence, Pair pair)
{
  return PetscMax(evidence->columns[pair.a].distinct, evidence->columns[pair.b].distinct);
}

static bool HasFewValues(const Evidence *evidence, int column, double share)
{
  return evidence->columns[column].distinct <= share * MostValues(evidence, evidence->rival);
}

/* Small numbers, such as a rating and an item, share values by chance, and then also rows. */
static bool IsChance(const Evidence *evidence, Pair pair)
{
  return pair.loops > 1 &&
         3 * pair.loops * MostValues(evidence, pair) > evidence->sample->described_rows;
}

static bool Convinces(const Evidence *evidence, Pair pair)
{
  return pair.shared && (IsOfNames(evidence, pair) ||
                         (!IsChance(evidence, pair) &&
                          (pair.likeness >= 0.5 ||
                           (pair.fewest > 10 && 4 * pair.fewest > MostValues(evidence, pair)))));
}

/* So plainly nodes that neither the look of a value nor the spelling of a word counts. */
static bool IsPlain(const Evidence *evidence, Pair pair)
{
  const Column *a = &evidence->columns[pair.a], *b = &evidence->columns[pair.b];
  return pair.likeness >= 0.4 && pair.shared >= 3 && !pair.loops && a->kind <= CELL_FRACTION &&
         b->kind <= CELL_FRACTION && !a->is_counter;
}

/* Each of them goes with a value of one of two other columns, as a country does with a buyer. */
static bool IsAttributes(const Evidence *evidence, Pair pair)
{
  for (int end = 0; end < 2; end++) {
    const Column *owner = &evidence->columns[evidence->fit[end]],
                 *own = &evidence->columns[end ? pair.b : pair.a];
    if (evidence->fit[end] >= PetscMin(pair.a, pair.b) || 3 * owner->distinct > 2 * owner->filled ||
        owner->distinct <= own->distinct || !Determines(owner, own))
      return false;
  }
  return true;
}

/* Ids of ten digits look like times too, but recur in no order, or are shared with the next column.
 */
static bool HoldsTimes(const Evidence *evidence, int at)
{
  const Column *column = &evidence->columns[at];
  const bool differ = 10 * column->distinct >= 9 * column->filled;
  for (int other = at - 1; other <= at + 1 && column->is_epoch; other += 2) {
    if (other < 0 || other >= evidence->sample->width || !evidence->columns[other].is_epoch)
      continue;
    const Pair pair = ComparePair(evidence->sample, PetscMin(at, other), PetscMax(at, other));
    if (!pair.descents && pair.likeness < 0.1 && differ && column->filled > 5) return true;
    if (pair.shared || at == 0 || other == 0) return false;
  }
  return column->is_epoch && (differ || column->rises == column->runs);
}

/* A counter shares many values by chance. */
static void FindRivals(Evidence *evidence, int start)
{
  const Column *columns = evidence->columns;
  evidence->rival = evidence->second = (Pair){0};
  for (int b = start + 1; b < PetscMin(evidence->sample->width, RIVALLING_COLUMNS); b++) {
    for (int a = start; a < b && !columns[b].flaw; a++) {
      if (columns[a].flaw || (a == PetscMin(evidence->first.a, evidence->first.b) &&
                              b == PetscMax(evidence->first.a, evidence->first.b)))
        continue;
      const Pair pair = ComparePair(evidence->sample, a, b);
      if (columns[a].is_counter != columns[b].is_counter && !IsOfNames(evidence, pair) &&
          (a != start || (columns[a].is_counter && !columns[start + 1].flaw)))
        continue;
      if (pair.shared <= evidence->second.shared || IsAttributes(evidence, pair)) continue;
      evidence->second = pair.shared > evidence->rival.shared ? evidence->rival : pair;
      if (pair.shared > evidence->rival.shared) evidence->rival = pair;
    }
  }
}

/* What speaks against a column of the first pair, given its rival. Names do not coincide by chance,
   but ids and weights do, so among numbers it takes more. */
static const char *FlawBesideRival(const Evidence *evidence, int at)
{
  const Pair first = evidence->first, rival = evidence->rival;
  const Column *own = &evidence->columns[at], *partner = &evidence->columns[first.a + first.b - at];
  const bool of_names = IsOfNames(evidence, rival), convinces = Convinces(evidence, rival);
  const bool is_between = rival.a < at && at < rival.b, is_alike = rival.likeness >= 0.5;
  const bool shares_more =
      rival.shared > 4 * first.shared && rival.shared >= (Overlap(first, rival) ? 1 : 3);
  const bool outweighs =
      Overlap(first, rival) &&
      (shares_more ? convinces && !IsChance(evidence, rival) && rival.likeness >= 0.3
                   : rival.likeness >= PetscMax(0.7, 1.3 * first.likeness) && !rival.loops &&
                         rival.fewest >= 8);
  const bool among_names = shares_more && (of_names || own->kind == CELL_NAME);
  const struct {
    bool holds;
    const char *words;
  } flaws[] = {
      {shares_more && own->flaw, own->flaw},
      {shares_more && own->is_epoch &&
           (partner->is_epoch ? HoldsTimes(evidence, at)
                              : convinces || 10 * own->distinct >= 9 * own->filled),
       "holds times"},
      {own->is_counter &&
           (outweighs || (shares_more &&
                          (of_names || (is_alike && !first.shared && !IsChance(evidence, rival))))),
       "counts the rows"},
      {among_names && own->distinct == 1 && (of_names || is_alike || is_between), "is constant"},
      {among_names && is_between && HasFewValues(evidence, at, of_names ? 0.67 : 0.5),
       "is a relation"},
      {among_names && own->kind == CELL_ID && at == first.a && rival.a == first.b,
       "holds numbers beside names"},
      {shares_more && !first.shared && own->kind != partner->kind && (of_names || is_alike) &&
           Determines(own, partner) && Determines(partner, own) &&
           !(ColumnIsKey(own) && !Overlap(first, rival)),
       "is an id or label of its neighbour"},
      {outweighs && ColumnIsKey(own) && own->filled >= 8, "differs on every row"},
      {outweighs && HasFewValues(evidence, at, 0.5) && own->runs > own->distinct,
       "has few values"}};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(flaws) && at != rival.a && at != rival.b; i++)
    if (flaws[i].holds) return flaws[i].words;
  return NULL;
}

static void Weigh(Evidence *evidence, Pair pair, int start)
{
  const bool is_plain = IsPlain(evidence, pair);
  evidence->first = pair;
  if (!is_plain && (evidence->columns[pair.a].flaw || evidence->columns[pair.b].flaw))
    evidence->first.shared = 0;
  FindRivals(evidence, start);
  evidence->flaw = NULL;
  for (int end = 0; end < 2 && !evidence->flaw && evidence->rival.shared; end++)
    evidence->flaw = FlawBesideRival(evidence, evidence->flawed = end ? pair.b : pair.a);
}

typedef struct {
  bool holds;
  enum { TAKE, WARN, ASK } verdict;
  Pair pair;
  const char *words; /* $1 and $2 are the pair and the other, $c and $f the column and its flaw */
  Pair other;
} Rule;

static void Phrase(const Evidence *evidence, const Rule *rule, char text[REMARK_SIZE])
{
  char *at = text;
  for (const char *word = rule->words; *word && at < text + REMARK_SIZE - 64; word++) {
    const Pair pair = word[1] == '1' ? rule->pair : rule->other;
    if (*word != '$')
      *at++ = *word;
    else if (*++word == 'c')
      at += sprintf(at, "column %d", evidence->flawed + 1);
    else if (*word == 'f')
      at += sprintf(at, "%s", evidence->flaw);
    else
      at += sprintf(at, "--columns %d,%d", pair.a + 1, pair.b + 1);
  }
  *at = '\0';
}

/* The first rule that holds, if any does. */
static bool Apply(const Evidence *evidence, const Rule *rules, size_t count, EdgeLayout *layout)
{
  for (const Rule *rule = rules; rule < rules + count; rule++) {
    if (!rule->holds) continue;
    layout->columns[0] = rule->pair.a;
    layout->columns[1] = rule->pair.b;
    layout->share_values = rule->pair.shared > 0;
    Phrase(evidence, rule,
           rule->verdict == TAKE   ? layout->reason
           : rule->verdict == WARN ? layout->doubt
                                   : layout->objection);
    return true;
  }
  return false;
}

static bool ChooseByWords(Evidence *evidence, Pair first, EdgeLayout *layout)
{
  const Sample *sample = evidence->sample;
  int ends[2], others[2] = {0}, other_count = 0;
  const Naming naming = FindNamedPair(&sample->names, ends);
  /* A header that is short of a name may lack the first. */
  if (!naming || (sample->names.count < sample->usual_width && ends[0] == 0 && ends[1] == 1))
    return false;
  const Pair named = ComparePair(sample, ends[0], ends[1]);
  const Column *a = &evidence->columns[named.a], *b = &evidence->columns[named.b];
  for (int i = 0; i < evidence->fit_count && other_count < 2; i++)
    if (evidence->fit[i] != named.a && evidence->fit[i] != named.b)
      others[other_count++] = evidence->fit[i];
  const Pair rest = ComparePair(sample, others[0], others[1]);
  const bool has_rest = other_count == 2, is_first = PetscMax(named.a, named.b) == first.b;
  const bool rest_leads =
      has_rest && rest.b < PetscMin(named.a, named.b) && !evidence->columns[rest.a].is_counter;
  const bool is_period =
      has_rest && HasRole(a->name, ROLE_PERIOD) && !named.descents &&
      ((a->is_year && b->is_year) || (HoldsTimes(evidence, named.a) && b->is_epoch));
  const bool first_is_fit = evidence->fit_count > 1 && evidence->fit[1] == first.b &&
                            !ColumnIsKey(&evidence->columns[first.a]);
  if (has_rest && a->kind == CELL_DATE && b->kind == CELL_DATE) return false;
  if (naming < NAMED_SURELY &&
      (is_period || (!is_first && (b->kind > CELL_NAME || IsAttributes(evidence, named) ||
                                   (rest_leads && rest.shared &&
                                    (rest.b == first.b || IsOfNames(evidence, rest)))))))
    return false;
  if (naming == NAMED_ALIKE && !is_first && (first_is_fit || !(named.shared || named.a == first.b)))
    return false;
  Weigh(evidence, named, first.a);
  const Pair rival = evidence->rival;
  evidence->flawed = rival.a == named.a || rival.b == named.a ? named.b : named.a;
  const bool is_label = !named.shared && Overlap(named, rival) && Convinces(evidence, rival) &&
                        !IsChance(evidence, rival) && rival.likeness >= 0.3 &&
                        HasFewValues(evidence, evidence->flawed, 0.67);
  const Rule rules[] = {{is_period, rest.shared || IsOfNames(evidence, rest) ? ASK : WARN, named,
                         "the columns that are named as an edge's ends seem to be a period's; say "
                         "$2 for the other two, or $1 if they are the nodes",
                         rest},
                        {is_label, is_first ? WARN : ASK, named,
                         "$c is named as an edge's end, but shares no value with the other; say $2 "
                         "for two that do, or $1 if the graph is bipartite",
                         rival},
                        {true, TAKE, named, "", named}};
  return layout->is_certain = Apply(evidence, rules, PETSC_STATIC_ARRAY_LENGTH(rules), layout);
}

/* Without a flaw beside a rival, a column's own counts, but moves only to the one pair that is
 * left. */
static bool FindOnlyPair(Evidence *evidence, Pair *only)
{
  const Pair first = evidence->first;
  const Column *columns = evidence->columns;
  if (evidence->flaw || IsPlain(evidence, first)) return false;
  evidence->flawed = evidence->fit_count && evidence->fit[0] == first.a ? first.b : first.a;
  evidence->flaw = columns[evidence->flawed].flaw;
  if (!evidence->flaw && HoldsTimes(evidence, evidence->flawed) && !first.shared)
    evidence->flaw = "holds times";
  if (!evidence->flaw || evidence->fit_count < 2) return false;
  *only = ComparePair(evidence->sample, evidence->fit[0], evidence->fit[1]);
  const Column *flawed = &columns[evidence->flawed], *last = &columns[only->b];
  if (flawed->kind == CELL_SIGN) return true;
  if (!flawed->flaw && last->kind == CELL_ID && (last->distinct <= 10 || IsChance(evidence, *only)))
    return false;
  return evidence->fit_count == 2 && columns[only->a].kind == last->kind &&
         (evidence->flawed == first.a || flawed->kind != CELL_ID || only->shared);
}

static SplitGrade ChooseByValues(Evidence *evidence, const ReadSettings *settings,
                                 EdgeLayout *layout)
{
  const Sample *sample = evidence->sample;
  const Pair first = evidence->first, rival = evidence->rival, second = evidence->second;
  const int third = first.b + 1;
  const Column *one = &evidence->columns[first.a], *two = one + 1, *three = one + 2;
  const Pair outer = ComparePair(sample, first.a, third),
             later = ComparePair(sample, first.b, third);
  const bool moves = evidence->flaw != NULL;
  const bool has_two_rivals = moves && 2 * second.shared > rival.shared &&
                              (IsOfNames(evidence, second) || !Overlap(rival, second));
  Pair only = {0};
  const bool has_only_pair = FindOnlyPair(evidence, &only),
             has_pieces = one->kind == CELL_PIECE || two->kind == CELL_PIECE;
  const bool has_fractions = (one->kind == CELL_FRACTION || two->kind == CELL_FRACTION) &&
                             settings->names != CHOICE_YES &&
                             !(ComparePair(sample, first.a, first.b).shared &&
                               one->kind == two->kind && !IsChance(evidence, first));
  const bool has_lists =
      !three->flaw &&
      (HasListsInRows(sample) || (first.shared && IsOfNames(evidence, outer) &&
                                  2 * outer.shared > three->distinct && three->distinct > 2));
  const bool may_be_counted = one->is_counter && !two->is_counter && !three->flaw &&
                              two->kind == three->kind && !three->is_epoch && three->filled >= 5 &&
                              2 * three->distinct >= two->distinct && three->distinct > 2 &&
                              !(has_lists && sample->usual_width > third + 1);
  const Column *left_out = rival.a == first.a ? two : one;
  const bool has_few = Overlap(first, rival) && rival.b == third && rival.likeness >= 0.4 &&
                       rival.shared >= 10 && !IsChance(evidence, rival) &&
                       5 * left_out->distinct <= 2 * MostValues(evidence, rival) &&
                       2 * left_out->runs > 3 * left_out->distinct;
  const bool rival_beats = !first.shared && sample->header && rival.likeness >= 0.6 &&
                           rival.shared >= 4 && !IsChance(evidence, rival) &&
                           MostValues(evidence, rival) > first.fewest;
  const bool is_transposed = HasEdgesInColumns(sample), has_cell_lists = HasListsInCells(sample);
  const Rule rules[] = {
      {IsMatrix(sample), ASK, first,
       "this is a matrix, not a list of edges; save it as Matrix Market, as with scipy.io.mmwrite, "
       "or if each row is an edge, say $1",
       first},
      {has_cell_lists, ASK, first,
       "column 2 holds lists of neighbours, which mlpr does not read; write an edge on each row",
       first},
      {is_transposed, sample->usual_width >= 8 ? ASK : WARN, first,
       "there are only a few long rows, so each column may be an edge; transpose the table, or if "
       "each row is an edge, say $1",
       first},
      {has_two_rivals, ASK, rival,
       "$c $f, and two pairs of columns could be the nodes; say $1 or $2", second},
      {moves, TAKE, rival, "$c $f", rival},
      {has_only_pair, TAKE, only, "$c $f", only},
      {has_pieces && RowsAreInBrackets(sample), ASK, first,
       "the rows are in brackets; " BRACKETS_ADVICE, first},
      {has_pieces, ASK, first,
       "the first columns hold pieces of names, such as half a bracket, so the names hold the "
       "separator; put them in double quotes, or write the file with tabs",
       first},
      {has_fractions && evidence->fit_count > 1, ASK,
       ComparePair(sample, evidence->fit[0], evidence->fit[1]),
       "the first columns hold fractions; say $1 for two that could be the nodes, or --names yes "
       "if those are their names",
       first},
      {has_fractions, ASK, first,
       "the first columns hold fractions, which are no ids; if they are the nodes' names, say "
       "--names yes",
       first},
      {rival_beats, Overlap(first, rival) && !IsOfNames(evidence, rival) ? WARN : ASK, first,
       "the header does not say which columns are the nodes, and the first two share no value; say "
       "$2, which do, or $1",
       rival},
      {may_be_counted, WARN, first,
       "the first column counts the rows, and was read as nodes; if it is a row number, say $2, "
       "and if the rows are lists of neighbours, write an edge on each",
       later},
      {has_lists, WARN, first,
       "the third column holds nodes too, but only two were read; if the rows are lists of "
       "neighbours, write an edge on each, and otherwise say $1",
       first},
      {has_few, WARN, first,
       "a column that was read as nodes has few values; if it is a relation or a count, say $2, "
       "and otherwise $1",
       rival},
      {evidence->flaw && !ComparePair(sample, first.a, first.b).shared &&
           evidence->columns[evidence->flawed].filled && !(sample->header && ColumnIsKey(one)) &&
           (evidence->columns[evidence->flawed].flaw || evidence->fit_count > 1),
       WARN, first,
       "$c $f, and was read as nodes; if that is right, say $1, and otherwise give the nodes' "
       "columns in that way",
       first},
      {true, TAKE, first, "", first}};
  Apply(evidence, rules, PETSC_STATIC_ARRAY_LENGTH(rules), layout);
  if (rival.shared > 4 * first.shared)
    Phrase(evidence,
           &(Rule){.pair = rival, .words = "two others do: if they are the nodes, say $1"},
           layout->other_way);
  layout->has_spare_columns = !layout->reason[0] && evidence->fit_count > 0 &&
                              evidence->fit[evidence->fit_count - 1] > first.b;
  if (has_cell_lists || rules[0].holds) return SPLIT_IS_PLAIN;
  if (moves || has_only_pair) return SPLIT_IS_LIKELY;
  if (has_pieces || has_fractions) return SPLIT_IS_BROKEN;
  return !first.shared                      ? SPLIT_IS_POSSIBLE
         : 2 * first.shared >= first.fewest ? SPLIT_IS_PLAIN
                                            : SPLIT_IS_LIKELY;
}

SplitGrade ChooseNodeColumns(const Sample *sample, const ReadSettings *settings, EdgeLayout *layout)
{
  const Column *columns = sample->columns;
  Evidence evidence = {.sample = sample, .columns = columns};
  const int start =
      SampleIndexColumns(sample) ||
      (sample->usual_width > 2 && HasRole(columns->name, ROLE_ROW_ID) && ColumnIsKey(columns));
  const Pair first = ComparePair(sample, start, start + 1);
  *layout = (EdgeLayout){.weight = -1};
  for (int i = start; i < PetscMin(sample->width, RIVALLING_COLUMNS); i++)
    if (!columns[i].flaw && !HoldsTimes(&evidence, i)) evidence.fit[evidence.fit_count++] = i;
  if (ChooseByWords(&evidence, first, layout)) return SPLIT_IS_PLAIN;
  Weigh(&evidence, first, start);
  return ChooseByValues(&evidence, settings, layout);
}
