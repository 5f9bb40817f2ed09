#include "io/formats/foreign.h"

#include "io/stream/big_endian.h"

#include <fnmatch.h>

#define WITH_NETWORKX(read)                                                                        \
  "convert it with NetworkX: nx.write_edgelist(nx." read                                           \
  ", 'edges.tsv', delimiter='\\t', data=False)"
#define WITH_PANDAS(read) "convert it with pandas: pd." read ".to_csv('edges.csv', index=False)"
#define WITH_SCIPY                                                                                 \
  "load it in Python, and save it with numpy.savetxt, or a matrix with scipy.io.mmwrite"

static const char json_lists_advice[] =
    "write each list on a line; for a list of lists in Python, csv.writer(open('lists.csv', "
    "'w')).writerows(json.load(open(FILE)))";

typedef struct {
  const char *name, *advice;
  const char *marks[5];
} Foreign;

/* By the bytes that they start with. */
static const Foreign binaries[] = {
    {"Parquet", WITH_PANDAS("read_parquet(FILE)"), {"PAR1\x15"}},
    {"Arrow", WITH_PANDAS("read_feather(FILE)"), {"ARROW1"}},
    {"Avro", "write it as CSV", {"Obj\x01"}},
    {"an Excel workbook (xls)", "save the sheet as CSV", {"\xD0\xCF\x11\xE0"}},
    {"a Python pickle", WITH_SCIPY, {"\x80\x02", "\x80\x03", "\x80\x04", "\x80\x05"}},
    {"HDF5", WITH_SCIPY, {"\x89HDF"}},
    {"an SQLite database", "export the table with sqlite3 -csv", {"SQLite format 3"}},
    {"packed with 7-Zip, RAR, LZ4 or Snappy",
     "unpack it first",
     {"7z\xBC\xAF", "Rar!\x1A", "\x04\x22\x4D\x18", "\x82SNAPPY"}}};

/* By a pattern for their first lines, which are joined with newlines and have no blanks at their
 * ends. */
static const Foreign texts[] = {
    {"GraphML", WITH_NETWORKX("read_graphml(FILE)"), {"<graphml*", "<[?!]*<graphml*"}},
    {"GEXF", WITH_NETWORKX("read_gexf(FILE)"), {"<gexf*", "<[?!]*<gexf*"}},
    {"a web page", "download the raw file", {"<!doctype html*", "<html*"}},
    {"XML", "write its edges as CSV", {"<[?]xml*", "<!doctype*"}},
    {"GML",
     WITH_NETWORKX("read_gml(FILE, label='id')"),
     {"graph[ \n][[]*", "graph[[]*", "creator *\ngraph[ \n][[]*", "version *\ngraph[ \n][[]*"}},
    {"Pajek", WITH_NETWORKX("read_pajek(FILE)"), {"[*]vertices*", "[*]network*"}},
    {"DOT",
     "convert it with Graphviz: gvpr 'E{print(tail.name, \"\\t\", head.name)}' FILE",
     {"digraph[ {\n]*", "strict *graph*{*", "graph{*", "graph[ \n]*{[ \n]*", "/[/*]*graph*{*"}},
    {"DIMACS",
     "keep its edges with awk '$1 == \"a\" || $1 == \"e\" {print $2, $3}' FILE",
     {"p [a-z][a-z]* [0-9]* [0-9]*", "c[ \n]*p [a-z][a-z]* [0-9]* [0-9]*\n[acen][ \n]*"}},
    {"GDF", "keep its edges with sed '1,/^edgedef>/d' FILE", {"nodedef>*"}},
    {"UCINET's DL", "export it as a CSV of edges", {"dl[ ,\n]*n=*", "dl[ ,\n]*n =*"}},
    {"JSON",
     "write its edges as CSV; for a record on each "
     "line, " WITH_PANDAS("read_json(FILE, lines=True)"),
     {"{[\"\n]*", "{ \"*", "[[][{[\n]*", "[[] [{[]*"}},
    {"a tagged bibliography, such as RIS, BibTeX or the Web of Science's",
     "export it as CSV, and give its column of authors with --hypergraph and --columns",
     {"fn *\nvr [0-9]*", "pt [a-z]\n[a-z][a-z] *", "ty  - *", "pmid- *", "@[a-z]*{*,\n*=*"}},
    {"a block of Markdown", "take out the lines with ```", {"```*"}},
    {"a pointer of Git LFS", "fetch the data with git lfs pull", {"version https://git-lfs*"}}};

/* By their suffix, since they have no mark. */
static const Foreign suffixes[] = {
    {"LGL", "convert it with igraph: Graph.Read_Lgl(FILE).write_ncol('edges.txt')", {".lgl"}},
    {"PaToH",
     "if it has no weights, keep its hyperedges with grep -v '^%' FILE | tail -n +2",
     {".patoh"}},
    {"TGF", "keep its edges with sed '1,/^#/d' FILE", {".tgf"}}};

static bool StartsWith(const char *mark, const void *input)
{
  return strncmp(((const TextInput *)input)->head.data, mark, strlen(mark)) == 0;
}

static bool Matches(const char *pattern, const void *lines)
{
  return fnmatch(pattern, lines, FNM_CASEFOLD) == 0;
}

static bool EndsWith(const char *suffix, const void *input)
{
  return TextHasSuffix(input, suffix);
}

static const Foreign *FindForeign(const Foreign *table, size_t count,
                                  bool (*fits)(const char *, const void *), const void *subject)
{
  for (size_t i = 0; i < count; i++)
    for (size_t mark = 0; mark < PETSC_STATIC_ARRAY_LENGTH(table->marks) && table[i].marks[mark];
         mark++)
      if (fits(table[i].marks[mark], subject)) return &table[i];
  return NULL;
}

/* Five integers in either byte order: a type, the rows, the columns, 0 or 1, and the length of the
   name that follows. */
static bool IsMatlab4(const TextInput *input)
{
  const char *head = input->head.data;
  for (int swapped = 0; swapped < 2 && input->head.size > 22; swapped++) {
    uint32_t words[5];
    for (size_t i = 0; i < 5; i++) words[i] = (uint32_t)LoadBigEndian(head + 4 * i, 4);
    for (size_t i = 0; swapped && i < 5; i++) words[i] = __builtin_bswap32(words[i]);
    if (words[0] < 2000 && words[3] <= 1 && words[4] > 1 && words[4] <= 64 &&
        strlen(head + 20) + 1 == words[4])
      return true;
  }
  return false;
}

/* Of a run of DIMACS comments the first is enough. */
static void JoinFirstLines(const TextInput *input, char *lines, size_t size)
{
  Scanner head = TextHead(input);
  bool was_comment = false;
  lines[0] = '\0';
  for (int count = 0; count < 4 && NextRecord(&head);) {
    const bool is_comment =
        head.field[0] == 'c' && (IsBlank(head.field[1]) || head.field + 1 == head.line_end);
    const size_t length = strlen(lines);
    if (!is_comment || !was_comment)
      (void)snprintf(lines + length, size - length, "%.*s\n",
                     (int)PetscMin(head.line_end - head.field, 200), head.field);
    count += !is_comment || !was_comment;
    was_comment = is_comment;
  }
}

/* NULL if it is none that we know of. */
static const Foreign *Recognise(const TextInput *input)
{
  static const Foreign matlab4 = {
      .name = "a MATLAB 4 file",
      .advice = "load it, and save it again with save -v7 or scipy.io.savemat"};
  char lines[1024];
  JoinFirstLines(input, lines, sizeof lines);
  const Foreign *found =
      IsMatlab4(input)
          ? &matlab4
          : FindForeign(binaries, PETSC_STATIC_ARRAY_LENGTH(binaries), StartsWith, input);
  if (!found) found = FindForeign(texts, PETSC_STATIC_ARRAY_LENGTH(texts), Matches, lines);
  return found ? found
               : FindForeign(suffixes, PETSC_STATIC_ARRAY_LENGTH(suffixes), EndsWith, input);
}

PetscErrorCode RefuseForeignLabels(const TextInput *input)
{
  const Foreign *found = Recognise(input);
  Require(input->context, !found && !memchr(input->head.data, '\0', input->head.size),
          "%s is %s; write the labels as lines of an id, a tab and a name", input->path,
          found ? found->name : "not text");
  return PETSC_SUCCESS;
}

PetscErrorCode RefuseForeignFormat(const TextInput *input, MLPRSource source)
{
  const Foreign *found = Recognise(input);
  if (!found) return PETSC_SUCCESS;
  const bool has_lists = source == MLPR_SOURCE_HYPERGRAPH || source == MLPR_SOURCE_SEQUENCES;
  SETERRQ(input->context->comm, PETSC_ERR_USER_INPUT, "%s is %s, which mlpr does not read; %s",
          input->path, found->name,
          has_lists && strcmp(found->name, "JSON") == 0 ? json_lists_advice : found->advice);
}
