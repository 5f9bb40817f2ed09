#include "io/results/caption_layout.h"

#include "io/table/words.h"
#include "io/text/values.h"

enum { SAMPLED_ROWS = 1000 };

/* Between blanks, all that follows the node is its caption. */
static int SplitRow(Scanner *scanner, Field fields[MOST_COLUMNS])
{
  int count = 0;
  if (scanner->dialect.separator) {
    while (count < MOST_COLUMNS && NextField(scanner, &fields[count])) count++;
    return count;
  }
  if (!NextField(scanner, &fields[count++])) return 0;
  const Field rest =
      TrimField((Field){scanner->field, (size_t)(scanner->line_end - scanner->field), false});
  const bool is_quoted =
      rest.length > 1 && rest.text[0] == '"' && rest.text[rest.length - 1] == '"';
  if (rest.length)
    fields[count++] = is_quoted ? (Field){rest.text + 1, rest.length - 2, true} : rest;
  return count;
}

bool TakeCaptionRow(const CaptionLayout *layout, Scanner *scanner, Field *node, Field *caption)
{
  Field fields[MOST_COLUMNS];
  const int count = SplitRow(scanner, fields);
  if (scanner->fault.code) return false;
  if (count <= layout->node_column) return ScannerFail(scanner, "expected a node and its label");
  if (count > layout->width && scanner->dialect.separator != '\t')
    return ScannerFail(
        scanner,
        "the line has %d fields, and the first has %d; a label with a %s in it needs double quotes",
        count, layout->width, scanner->dialect.separator_name);
  *node = fields[layout->node_column];
  *caption = count > layout->caption_column ? fields[layout->caption_column] : TextField("");
  return true;
}

static int FindWord(const Field *fields, int count, const char *const *words, int but)
{
  for (; *words; words++)
    for (int column = 0; column < count; column++)
      if (column != but && FieldIs(fields[column], *words)) return column;
  return -1;
}

/* Sets the columns, if the row names both. */
static bool IsKnownHeader(const Field *fields, int count, CaptionLayout *layout)
{
  static const char *const of_nodes[] = {"id",    "node", "node_id", "nodeid", "vertex",
                                         "index", "key",  "",        NULL};
  static const char *const of_captions[] = {"label", "name", "title", "caption", NULL};
  const int node = FindWord(fields, count, of_nodes, -1),
            caption = FindWord(fields, count, of_captions, node);
  if (node < 0 || caption < 0) return false;
  layout->node_column = node;
  layout->caption_column = caption;
  return true;
}

/* Does the head have rows of a node and a caption, split so? A few rows may lack one or the other:
   those are then refused by their line, where a caption on each line would be a silent misreading.
 */
static bool FitsRows(const TextInput *input, bool has_names, CaptionLayout *layout)
{
  Scanner head = TextHead(input);
  Field fields[MOST_COLUMNS];
  uint64_t id;
  int rows = 0, fitting = 0;
  bool names_columns = false;
  *layout = (CaptionLayout){.has_nodes = true, .caption_column = 1};
  while (rows < SAMPLED_ROWS && NextRecord(&head)) {
    const int count = SplitRow(&head, fields);
    const bool fits = count > PetscMax(1, layout->node_column) &&
                      (has_names || FieldIsWhole(fields[layout->node_column], &id));
    if (!layout->width) {
      layout->width = PetscMax(count, 2);
      names_columns = IsKnownHeader(fields, count, layout);
      layout->has_header = names_columns || (!fits && count > 1);
      if (layout->has_header) continue;
    }
    rows++;
    fitting += fits;
  }
  return names_columns || 2 * fitting > rows;
}

PetscErrorCode ChooseCaptionLayout(TextInput *input, bool has_names, CaptionLayout *layout)
{
  static const char *const separators[] = {"\t", ",", ";", "|", " "};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(separators); i++) {
    input->dialect = (Dialect){.comments = has_names ? COMMENTS_NO : COMMENTS_YES};
    DialectSetSeparator(&input->dialect, separators[i]);
    if (!FitsRows(input, has_names, layout)) continue;
    Scanner head = TextHead(input);
    if (layout->has_header) (void)NextRecord(&head);
    if (layout->node_column > 0)
      input->dialect.comments = COMMENTS_NO; /* a label may start with # */
    return TextSkipHeader(input, &head);
  }
  Require(input->context, !has_names,
          "%s must have a node and its label on each line, since the input's nodes are names",
          input->path);
  Require(input->context, !TextHasParts(input),
          "%s has several parts, so each line must have an id and its label", input->path);
  *layout = (CaptionLayout){0};
  input->dialect = (Dialect){.comments = COMMENTS_NO};
  const Scanner head = TextHead(input);
  return TextSkipHeader(input, &head);
}
