/* Which two columns of a table are the nodes. They draw on the same values, and seldom have the
   same one in a row. A pair stays unless something speaks against it and for one other pair, since
   a bipartite list shares no value either. With evidence on both sides, the user is asked. */
#include "io/table/edge_layout.h"

enum { RIVALLING_COLUMNS = 32 };

typedef struct {
  const Sample *sample;
  const Column *columns;
  int start, fit_count; /* after any row labels; the columns against which nothing speaks */
  Pair own;             /* the pair that the header names, or else the first */
  Pair fit, rest;       /* the first two such columns; and those outside a named pair */
  Pair rival, second;   /* the two other pairs that share most */
  bool is_named, is_period, is_beaten;
  int flawed; /* a column of `own`, and what speaks against it */
  const char *flaw;
} Evidence;

static bool Has(Pair pair, int column)
{
  return pair.a == column || pair.b == column;
}

/* Names do not coincide by chance, but ids and amounts do, so among numbers it takes more. */
static bool Convinces(Pair pair)
{
  return pair.shared && (pair.is_of_names ||
                         (!pair.is_chance && (pair.likeness >= 0.5 ||
                                              (pair.fewest > 10 && 4 * pair.fewest > pair.most))));
}

static Pair FindFit(const Evidence *evidence, Pair without, int *count)
{
  int fit[2] = {0};
  *count = 0;
  for (int i = evidence->start; i < PetscMin(evidence->sample->width, RIVALLING_COLUMNS); i++)
    if (!evidence->columns[i].flaw && !evidence->columns[i].is_epoch && !Has(without, i) &&
        ++*count <= 2)
      fit[*count - 1] = i;
  return *count < 2 ? (Pair){.a = -1, .b = -1} : ComparePair(evidence->sample, fit[0], fit[1]);
}

/* Does each go with a column before them, as a country does with a buyer? */
static bool AreAttributes(const Evidence *evidence, Pair pair)
{
  const Column *columns = evidence->columns;
  return evidence->fit_count > 1 && evidence->fit.b < PetscMin(pair.a, pair.b) &&
         IsAttributeOf(&columns[pair.a], &columns[evidence->fit.a]) &&
         IsAttributeOf(&columns[pair.b], &columns[evidence->fit.b]);
}

/* Words that are not sure do not overrule columns before them that look like the nodes. */
static void WeighWords(Evidence *evidence)
{
  const Sample *sample = evidence->sample;
  int ends[2], others;
  const Naming naming = FindNamedPair(&sample->names, ends);
  /* A header that is short of a name may lack the first. */
  if (!naming || (sample->names.count < sample->usual_width && ends[0] == 0)) return;
  const Pair named = ComparePair(sample, ends[0], ends[1]),
             rest = evidence->rest = FindFit(evidence, named, &others);
  const Column *a = &evidence->columns[named.a], *b = &evidence->columns[named.b];
  const bool rest_leads = others > 1 && rest.b < named.a && !evidence->columns[rest.a].is_counter;
  const bool is_overruled =
      b->kind > CELL_NAME || AreAttributes(evidence, named) ||
      (rest_leads &&
       (naming == NAMED_ALIKE ? !ColumnIsKey(&evidence->columns[rest.a])
                              : Convinces(rest) || (rest.shared && rest.b == evidence->own.b)));
  evidence->is_period = others > 1 && HasRole(a->name, ROLE_PERIOD) && !named.descents &&
                        ((a->is_year && b->is_year) ||
                         (a->is_epoch && b->is_epoch && ColumnVaries(b) && !named.shared));
  if (others > 1 && a->kind == CELL_DATE && b->kind == CELL_DATE) return;
  if (naming < NAMED_SURELY &&
      (evidence->is_period || (is_overruled && !Has(named, evidence->start))))
    return;
  evidence->own = named;
  evidence->is_named = true;
}

static void FindRivals(Evidence *evidence)
{
  const Column *columns = evidence->columns;
  for (int b = evidence->start + 1; b < PetscMin(evidence->sample->width, RIVALLING_COLUMNS); b++) {
    for (int a = evidence->start; a < b && !columns[b].flaw; a++) {
      if (columns[a].flaw || (Has(evidence->own, a) && Has(evidence->own, b))) continue;
      const Pair pair = ComparePair(evidence->sample, a, b);
      /* A counter shares many ids by chance. */
      const bool is_counted =
          columns[a].is_counter != columns[b].is_counter && !pair.is_of_names &&
          !(evidence->fit_count == 2 && Has(evidence->fit, a) && Has(evidence->fit, b));
      if (pair.shared <= evidence->second.shared || is_counted || AreAttributes(evidence, pair))
        continue;
      evidence->second = pair.shared > evidence->rival.shared ? evidence->rival : pair;
      if (pair.shared > evidence->rival.shared) evidence->rival = pair;
    }
  }
}

/* What a column of nodes may also be, as in a star or a tree; so it counts only beside a rival. */
static const char *Suspicion(const Column *column, Pair rival)
{
  if (column->is_epoch || column->is_year) return "holds times";
  if (column->is_counter) return "counts the rows";
  if (ColumnIsKey(column) && (rival.is_of_names || column->filled >= 8))
    return "differs on every row";
  if (column->distinct == 1) return "is constant";
  if (column->distinct <= (rival.is_of_names ? 0.67 : 0.5) * rival.most &&
      column->runs > column->distinct)
    return "has few values";
  return column->kind == CELL_ID && rival.is_of_names ? "holds numbers beside names" : NULL;
}

/* Shared values outweigh the look of a value and the spelling of a word. */
static void WeighValues(Evidence *evidence)
{
  Pair *own = &evidence->own;
  const Column *a = &evidence->columns[own->a], *b = &evidence->columns[own->b];
  const bool is_plain = own->likeness >= 0.4 && own->shared >= 3 && !own->loops &&
                        PetscMax(a->kind, b->kind) <= CELL_FRACTION && !a->is_counter;
  evidence->flawed = a->flaw || (!b->flaw && a->is_epoch) ? own->a : own->b;
  evidence->flaw = is_plain ? NULL : evidence->columns[evidence->flawed].flaw;
  FindRivals(evidence);
  const Pair rival = evidence->rival;
  const bool overlaps = Has(rival, own->a) || Has(rival, own->b);
  const bool shares_more =
      rival.shared > (evidence->flaw ? 0 : 4 * own->shared) && rival.shared >= (overlaps ? 1 : 3);
  evidence->is_beaten =
      (shares_more && (evidence->flaw || (Convinces(rival) && (overlaps || !rival.is_chance)))) ||
      (rival.likeness >= PetscMax(0.7, 1.3 * own->likeness) && !rival.loops && rival.fewest >= 8);
  if (!evidence->flaw && a->is_epoch && !b->is_epoch && !evidence->is_named &&
      (ColumnVaries(a) ||
       (a->rises == a->runs && evidence->fit.fewest > 10 && !evidence->fit.is_chance)))
    evidence->flaw = "holds times";
  if (evidence->flaw || !evidence->is_beaten) return;
  evidence->flawed = Has(rival, own->a) || (!overlaps && !Suspicion(a, rival)) ? own->b : own->a;
  evidence->flaw = Suspicion(&evidence->columns[evidence->flawed], rival);
}

/* In a rule's words, ! stands for the flaw, and a letter after $ for the option that takes a pair.
 */
static void Phrase(const Evidence *evidence, const char *words, char text[REMARK_SIZE])
{
  static const char letters[] = "ofxrsn";
  const Pair pairs[] = {evidence->own,    evidence->fit,
                        evidence->rest,   evidence->rival,
                        evidence->second, {.a = evidence->own.b, .b = evidence->own.b + 1}};
  char *at = text;
  for (; *words && at < text + REMARK_SIZE - 64; words++) {
    const char *letter = *words == '$' ? strchr(letters, *++words) : NULL;
    if (letter)
      at += sprintf(at, "--columns %d,%d", pairs[letter - letters].a + 1,
                    pairs[letter - letters].b + 1);
    else
      at += *words == '!' ? sprintf(at, "column %d %s", evidence->flawed + 1, evidence->flaw)
                          : sprintf(at, "%c", *words);
  }
  *at = '\0';
}

static SplitGrade ApplyRules(const Evidence *evidence, const ReadSettings *settings,
                             EdgeLayout *layout)
{
  const Sample *sample = evidence->sample;
  const Pair own = evidence->own, fit = evidence->fit, rival = evidence->rival,
             second = evidence->second;
  const Column *columns = evidence->columns, *a = &columns[own.a], *b = &columns[own.b],
               *flawed = &columns[evidence->flawed];
  const bool is_named = evidence->is_named, is_beaten = evidence->is_beaten,
             moves = is_beaten && evidence->flaw;
  const bool is_label = is_named && moves && !own.shared && !flawed->flaw && !ColumnIsKey(flawed) &&
                        (Has(rival, own.a) || Has(rival, own.b)) && !rival.is_chance &&
                        rival.likeness >= 0.3 && flawed->is_text;
  const bool has_two_rivals =
      is_beaten && 2 * second.shared > rival.shared &&
      (evidence->flaw || (!own.shared && (Has(rival, own.a) || Has(rival, own.b)))) &&
      (second.is_of_names || !(Has(rival, second.a) || Has(rival, second.b)));
  const bool has_only_pair =
      evidence->flaw && evidence->fit_count > 1 && columns[fit.a].kind == columns[fit.b].kind &&
      (flawed->kind == CELL_SIGN ||
       (evidence->fit_count == 2 && (fit.a != own.a || flawed->kind != CELL_ID)));
  const bool has_pieces = a->kind == CELL_PIECE || b->kind == CELL_PIECE;
  const bool has_fractions = (a->kind == CELL_FRACTION || b->kind == CELL_FRACTION) &&
                             settings->names != CHOICE_YES &&
                             !(a->kind == b->kind && own.shared && !own.is_chance);
  const bool has_lists = !is_named && HasListsInRows(sample, own.a);
  const bool may_be_counted = !is_named && a->is_counter && !b[1].flaw && b->kind == b[1].kind &&
                              !b[1].is_epoch && b[1].filled >= 5 &&
                              2 * b[1].distinct >= b->distinct && b[1].distinct > 2 &&
                              !(has_lists && sample->usual_width > own.b + 2);
  char *notice = layout->reason, *warn = layout->doubt, *ask = layout->objection;
  const SplitGrade plain = SPLIT_IS_PLAIN, likely = SPLIT_IS_LIKELY, broken = SPLIT_IS_BROKEN,
                   usual = !own.shared || evidence->flaw  ? SPLIT_IS_POSSIBLE
                           : 2 * own.shared >= own.fewest ? plain
                                                          : likely;
  const struct {
    bool holds;
    SplitGrade grade;
    char *verdict;
    const Pair *pair;
    const char *words;
  } rules[] = {
      {is_named && evidence->is_period, plain,
       evidence->rest.shared || evidence->rest.is_of_names ? ask : warn, &own,
       "the columns that are named as an edge's ends seem to be a period's; say $x for the other "
       "two, or $o if they are the nodes"},
      {is_label, plain, PetscMax(own.a, own.b) > evidence->start + 1 ? ask : warn, &own,
       "! and shares none with the edge's other end; say $r for two columns that do, or $o if they "
       "are right"},
      {is_named, plain, notice, &own, ""},
      {IsMatrix(sample), plain, ask, &own,
       "this is a matrix, not a list of edges; save it as Matrix Market, as with scipy.io.mmwrite, "
       "or if each row is an edge, say $o"},
      {HasListsInCells(sample), plain, ask, &own,
       "column 2 holds lists of neighbours, which mlpr does not read; write an edge on each row"},
      {HasEdgesInColumns(sample), usual, sample->usual_width >= 8 ? ask : warn, &own,
       "there are only a few long rows, so each column may be an edge; transpose the table, or if "
       "each row is an edge, say $o"},
      {has_two_rivals, likely, ask, &own,
       "two pairs of columns are likelier nodes than the first; say $r or $s"},
      {moves, likely, notice, &rival, "!"},
      {has_only_pair, likely, notice, &fit, "!"},
      {has_pieces && RowsAreInBrackets(sample), broken, ask, &own,
       "the rows are in brackets; " BRACKETS_ADVICE},
      {has_pieces, broken, ask, &own,
       "!, such as half a bracket, so the names hold the separator; put them in double quotes, or "
       "write the file with tabs"},
      {has_fractions && evidence->fit_count > 1, broken, ask, &own,
       "!; say $f for two that could be the nodes, or --names yes if those are their names"},
      {has_fractions, broken, ask, &own,
       "!, which are no ids; if they are the nodes' names, say --names yes"},
      {may_be_counted, usual, warn, &own,
       "a column that counts the rows was read as nodes; if it is a row number, say $n, and if the "
       "rows are lists of neighbours, write an edge on each"},
      {has_lists, usual, warn, &own,
       "a third column holds nodes too, but only two were read; if the rows are lists of "
       "neighbours, write an edge on each, and otherwise say $o"},
      {is_beaten, usual, warn, &own,
       "the first two columns were read as the nodes, but two others share more values; say $r for "
       "those, or $o if these are right"},
      {evidence->flaw && !own.shared && flawed->filled && !(sample->header && ColumnIsKey(a)) &&
           (flawed->flaw || evidence->fit_count > 1),
       usual, warn, &own,
       "!, and was read as nodes; if the nodes are in other columns, give them as in $o"},
      {true, usual, notice, &own, ""}};
  size_t rule = 0;
  while (!rules[rule].holds) rule++;
  layout->columns[0] = rules[rule].pair->a;
  layout->columns[1] = rules[rule].pair->b;
  layout->share_values = rules[rule].pair->shared > 0;
  Phrase(evidence, rules[rule].words, rules[rule].verdict);
  return rules[rule].grade;
}

SplitGrade ChooseNodeColumns(const Sample *sample, const ReadSettings *settings, EdgeLayout *layout)
{
  const Column *columns = sample->columns;
  const bool has_labels = sample->usual_width > 2 &&
                          ((HasRole(columns->name, ROLE_ROW_ID) && ColumnIsKey(columns)) ||
                           (columns->is_counter && columns[1].flaw && sample->usual_width > 3 &&
                            !columns[3].flaw && !columns[3].is_epoch && columns[3].distinct > 10));
  Evidence evidence = {sample, columns, .start = SampleIndexColumns(sample) || has_labels};
  evidence.own = ComparePair(sample, evidence.start, evidence.start + 1);
  evidence.fit = FindFit(&evidence, (Pair){.a = -1, .b = -1}, &evidence.fit_count);
  WeighWords(&evidence);
  WeighValues(&evidence);
  *layout = (EdgeLayout){.weight = -1, .is_certain = evidence.is_named};
  const SplitGrade grade = ApplyRules(&evidence, settings, layout);
  for (int i = evidence.start; i < sample->width && !layout->reason[0]; i++)
    layout->has_spare_columns |= !Has(evidence.own, i) && !columns[i].flaw;
  return grade;
}
