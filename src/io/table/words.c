#include "io/table/words.h"

#include <ctype.h>
#include <fnmatch.h>

enum { WORD_SIZE = 128 };

/* Patterns between blanks, the surest first. Some roles also go by a name's last word. */
static const struct {
  const char *words;
  bool by_last_word;
} roles[ROLES] = {
    [ROLE_INDEX] = {"unnamed0 index rowid", false},
    [ROLE_ROW_ID] = {"id edgeid edge key row", false},
    [ROLE_NODE] = {"node nodeid name state vertex id nodes seed seeds", false},
    [ROLE_PATH] = {"path paths sequence sequences trajectory journey", false},
    [ROLE_MEMBERS] = {"authors author au coauthors members participants cast actors items products "
                      "basket ingredients genes tags keywords genres categories nodes",
                      false},
    [ROLE_WEIGHT] = {"weight weights", false},
    [ROLE_AMOUNT] = {"weight value val count probability prob score pagerank counts freq*", false},
    [ROLE_SIGN] = {"w r val cor corr sign *weight* weight* rating* vote* trust* score* value "
                   "polarity sentiment correlation effect",
                   true},
    [ROLE_MEASURE] =
        {"w n sign value score count cost amount length rating stars vote freq frequency duration "
         "distance lat lon lng *weight weight* *latitude *longitude port bytes",
         true},
    [ROLE_TIME] = {"t ts year day month hour step frame date datetime *time time* *timestamp",
                   true},
    [ROLE_PERIOD] = {"from* start*", false},
    [ROLE_RELATION] = {"type edgetype kind label relation rel relationship predicate interaction",
                       true},
    [ROLE_PERSON] = {"user customer buyer person author actor member student reader patient",
                     false},
    [ROLE_THING] = {"item movie product book film paper article song track artist business shop "
                    "group club tag page repo game course venue company event disease drug",
                    false}};

static const struct {
  const char *starts, *ends;
  Naming naming;
} pairs[] = {
    {"source src origin", "target dst destination dest tgt", NAMED_SURELY},
    {"from", "to", NAMED_SURELY},
    {"node1 nodea id1 vertex1", "node2 nodeb id2 vertex2", NAMED_SURELY},
    {"follower sender parent citing", "followee receiver recipient child cited", NAMED_SURELY},
    {"source src origin from follower sender",
     "target dst destination dest tgt to followee receiver recipient", NAMED_SURELY},
    {"subject caller", "object callee", NAMED_LIKELY},
    {"head tail", "head tail", NAMED_LIKELY},
    {"u", "v", NAMED_LIKELY},
    {"i", "j", NAMED_LIKELY},
    {"c0", "c1", NAMED_LIKELY},
    {"source src origin from start node1 nodea id1 vertex1 follower sender parent citing",
     "target dst destination dest tgt to end node2 nodeb id2 vertex2 followee receiver recipient "
     "child cited",
     NAMED_LIKELY}};

enum { PAIRS = PETSC_STATIC_ARRAY_LENGTH(pairs) };

static const char *Plain(Field field, char word[WORD_SIZE])
{
  size_t length = 0;
  for (size_t i = 0; i < field.length && length + 1 < WORD_SIZE; i++) {
    const unsigned char byte = (unsigned char)field.text[i];
    if (byte >= 0x80 || isalnum(byte)) word[length++] = (char)(byte >= 0x80 ? byte : tolower(byte));
  }
  word[length] = '\0';
  return word;
}

/* The place of the first pattern that fits, or INT_MAX. */
static int Match(const char *patterns, const char *word)
{
  char pattern[WORD_SIZE];
  for (int at = 0, length; sscanf(patterns + at, "%127s%n", pattern, &length) == 1; at += length)
    if (fnmatch(pattern, word, 0) == 0) return at;
  return INT_MAX;
}

/* The "date" of "start_date" and "startDate", but not of "candidate". */
static Field LastWord(Field name)
{
  const unsigned char *text = (const unsigned char *)name.text;
  size_t start = name.length;
  while (start > 0 && islower(text[start - 1])) start--;
  for (const bool is_capitals = start == name.length; start > 0 && isupper(text[start - 1]);)
    if (--start && !is_capitals) break;
  return (Field){name.text + start, name.length - start, false};
}

bool HasRole(Field name, Role role)
{
  char word[WORD_SIZE];
  return Match(roles[role].words, Plain(name, word)) < INT_MAX ||
         (roles[role].by_last_word && strlen(Plain(LastWord(name), word)) > 2 &&
          Match(roles[role].words, word) < INT_MAX);
}

int FindRole(const Row *names, Role role)
{
  char word[WORD_SIZE];
  int found = -1;
  for (int column = 0, best = INT_MAX; column < names->count; column++) {
    const int place = Match(roles[role].words, Plain(names->fields[column], word));
    if (place < best) best = place, found = column;
  }
  return found;
}

int FindColumn(const Row *names, Field given)
{
  char wanted[WORD_SIZE], word[WORD_SIZE];
  uint64_t number;
  if (ParseDigits(given.text, given.length, &number))
    return number <= MOST_COLUMNS ? (int)number - 1 : -1;
  for (int column = 0; column < names->count && *Plain(given, wanted); column++)
    if (strcmp(Plain(names->fields[column], word), wanted) == 0) return column;
  return -1;
}

/* If a word of the list starts or ends the name, gives what is left. */
static bool StripWord(const char *list, Field field, char rest[WORD_SIZE])
{
  char name[WORD_SIZE], word[WORD_SIZE];
  const size_t length = strlen(Plain(field, name));
  size_t longest = 0;
  for (int used; sscanf(list, "%127s%n", word, &used) == 1; list += used) {
    const size_t size = strlen(word);
    if (size > length || size <= longest) continue;
    const bool starts = (size > 1 || length == 1) && strncmp(name, word, size) == 0;
    if (!starts && strcmp(name + length - size, word) != 0) continue;
    (void)snprintf(rest, WORD_SIZE, "%.*s", (int)(length - size), name + (starts ? size : 0));
    longest = size;
  }
  return longest > 0;
}

static bool IsFiller(const char *rest)
{
  return !rest[0] || Match("id node nodeid", rest) < INT_MAX;
}

/* Counts the pairs of these words, and gives the first. With `bare`, nothing may go with the words
   but "id" or the like. Otherwise the same must go with both, as in "from_town" and "to_town". */
static int CountPairs(const Row *names, const char *starts, const char *ends, bool bare,
                      int columns[2])
{
  char rest[2][WORD_SIZE];
  int found = 0;
  for (int a = 0; a < names->count; a++) {
    if (!StripWord(starts, names->fields[a], rest[0]) || (bare && !IsFiller(rest[0]))) continue;
    const Field stem = TextField(rest[0]);
    if (isdigit((unsigned char)*stem.text) || (!bare && stem.length < 3 && starts[1] <= ' ') ||
        HasRole(stem, ROLE_TIME) || HasRole(stem, ROLE_MEASURE) || HasRole(stem, ROLE_RELATION))
      continue;
    for (int b = strcmp(starts, ends) == 0 ? a : 0; b < names->count; b++)
      if (!FieldsEqual(names->fields[a], names->fields[b]) &&
          StripWord(ends, names->fields[b], rest[1]) &&
          (bare ? IsFiller(rest[1]) : strcmp(rest[0], rest[1]) == 0) && !found++)
        columns[0] = a, columns[1] = b;
  }
  return found;
}

/* Is one of the name's words in the list, alone or with a filler? */
static bool HasWord(const char *list, const char *name)
{
  char rest[WORD_SIZE];
  for (const char *at = name; *at; at++) {
    const size_t capitals = strspn(at, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
                 small = strspn(at + capitals, "abcdefghijklmnopqrstuvwxyz");
    const size_t length = capitals > 1 && small ? capitals - 1 : capitals + small;
    if (length && StripWord(list, (Field){at, length, false}, rest) &&
        (IsFiller(rest) || Match("name nameid", rest) < INT_MAX))
      return true;
    at += length - (length > 0);
  }
  return false;
}

Naming FindNamedPair(const Row *names, int columns[2])
{
  for (int i = 0; i < PAIRS; i++)
    if (CountPairs(names, pairs[i].starts, pairs[i].ends, true, columns)) return pairs[i].naming;
  const int count =
      CountPairs(names, pairs[PAIRS - 1].starts, pairs[PAIRS - 1].ends, false, columns);
  if (count) return count == 1 ? NAMED_LIKELY : NAMED_ALIKE;
  return !CountPairs(names, "2 b", "3 c", false, columns) &&
                 (CountPairs(names, "1", "2", false, columns) ||
                  CountPairs(names, "a", "b", false, columns))
             ? NAMED_ALIKE
             : NAMED_NOT;
}

bool IsEdgeHeader(const Row *row)
{
  return FindNamedPair(row, (int[2]){0}) >= (CountNumbers(row) ? NAMED_SURELY : NAMED_ALIKE);
}

bool NameTwoKinds(Field one, Field other)
{
  char rest[WORD_SIZE], word[WORD_SIZE];
  int persons = 0, things = 0;
  for (int end = 0; end < 2; end++) {
    const Field name = end ? other : one;
    const Field stem = StripWord("id ids idx index", name, rest) ? TextField(rest) : name;
    if (end && FieldIs(TextField(word), Plain(stem, (char[WORD_SIZE]){0}))) return false;
    persons += HasRole(TextField(Plain(stem, word)), ROLE_PERSON);
    things += HasRole(stem, ROLE_THING);
  }
  return things > 0 && persons + things == 2;
}

bool NamesGroupColumn(Field name)
{
  char rest[WORD_SIZE];
  const Field stem = StripWord("id ids name no", name, rest) && rest[0] ? TextField(rest) : name;
  bool is_known = Match("hyperedge* basket order transaction team doi title post",
                        Plain(stem, (char[WORD_SIZE]){0})) < INT_MAX;
  for (Role role = 0; role < ROLES; role++)
    is_known |= role != ROLE_MEMBERS && (HasRole(stem, role) || HasRole(name, role));
  return is_known && name.length > 1;
}

PetscErrorCode MLPRFindEdgeColumns(int count, const char *const *names, int *source, int *target)
{
  Row row = {.count = PetscMin(count, MOST_COLUMNS)};
  int ends[2] = {-1, -1};
  for (int column = 0; column < row.count; column++) row.fields[column] = TextField(names[column]);
  const bool is_pair = FindNamedPair(&row, ends) >= (count > 2 ? NAMED_SURELY : NAMED_ALIKE);
  *source = is_pair ? ends[0] : -1;
  *target = is_pair ? ends[1] : -1;
  for (int column = 0; !is_pair && count <= 2 && column < count; column++) {
    const bool starts = HasWord(pairs[PAIRS - 1].starts, names[column]),
               ends_edge = HasWord(pairs[PAIRS - 1].ends, names[column]);
    if (starts && !ends_edge && *source < 0) *source = column;
    if (ends_edge && !starts) *target = column;
  }
  return PETSC_SUCCESS;
}
