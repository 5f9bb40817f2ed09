/* Benson's simplices: NAME-nverts.txt has each hyperedge's size, and NAME-simplices.txt all their
   members, a number on each line. The two files must be read in step, so rank 0 reads both, and
   deals out whole hyperedges. */
#include "io/formats/format.h"

#include "base/exchange.h"

static const char *const endings[2] = {"-nverts.txt", "-simplices.txt"};

/* Where the last part of a path has that ending, but for a compression's suffix; or NULL. */
static const char *FindEnding(const char *path, int which)
{
  const char *slash = strrchr(path, '/'), *found = strstr(slash ? slash : path, endings[which]);
  return found && strchr(".", found[strlen(endings[which])]) ? found : NULL;
}

static bool NameBoth(const char *name, char both[2][PETSC_MAX_PATH_LEN])
{
  for (int given = 0; name && given < 2; given++) {
    const char *ending = FindEnding(name, given);
    for (int i = 0; ending && i < 2; i++)
      (void)snprintf(both[i], PETSC_MAX_PATH_LEN, "%.*s%s%s", (int)(ending - name), name,
                     endings[i], ending + strlen(endings[given]));
    if (ending) return true;
  }
  return false;
}

/* On rank 0. */
static PetscErrorCode SearchFolder(Reading *reading, const char *path, Fault *fault)
{
  Folder folder = {0};
  LeftOut others = {0};
  int found[2] = {0};
  PetscCall(FolderListHere(path, &folder, &(Fault){0}));
  for (int part = 0; part < folder.count; part++) {
    const char *name = FolderPath(&folder, part);
    const int which = FindEnding(name, 0) ? 0 : FindEnding(name, 1) ? 1 : -1;
    if (which < 0) PetscCall(NoteLeftOut(&others, name + folder.root_length));
    if (which >= 0 && !found[which]++)
      PetscCall(PetscStrncpy(reading->sibling_names[which], name, PETSC_MAX_PATH_LEN));
  }
  if (found[0] != found[1] || found[0] > 1)
    FaultSet(fault, "%s has %d files *%s and %d files *%s, but needs one of each", path, found[0],
             endings[0], found[1], endings[1]);
  else if (found[0] && others.count)
    PetscCall(Notice(reading->context, "%s: read the sizes and members, and left out %s", path,
                     others.names.data));
  if (found[0] && !fault->code && !reading->settings->labels)
    PetscCall(SuggestLabels(reading->context, &folder.left_out));
  PetscCall(BufferFree(&others.names));
  return FolderFree(&folder);
}

/* If the path is a folder with such files, or it or --member names one of them, opens the members'
   file as the reading's input, and notes where the sizes are. */
static PetscErrorCode OpenIfBenson(Reading *reading, const char *path, bool *is_open)
{
  const Context *context = reading->context;
  char(*names)[PETSC_MAX_PATH_LEN] = reading->sibling_names;
  Fault fault = {0};
  if (NameBoth(reading->settings->member, names)) {
    *is_open = true;
    return TextOpen(context, path, names[1], 0, &reading->input);
  }
  if (!NameBoth(path, names) && context->rank == 0) PetscCall(SearchFolder(reading, path, &fault));
  PetscCall(FaultAgree(context, &fault));
  PetscCallMPI(MPI_Bcast(names, sizeof reading->sibling_names, MPI_CHAR, 0, context->comm));
  *is_open = names[0][0];
  return *is_open ? TextOpen(context, names[1], NULL, 0, &reading->input) : PETSC_SUCCESS;
}

/* A file's numbers, one after another. */
typedef struct {
  TextInput *file;
  const char *name;
  Buffer text;
  Scanner lines;
  bool ended;
} Numbers;

static PetscErrorCode Refill(Numbers *numbers)
{
  Buffer *text = &numbers->text;
  Scanner *lines = &numbers->lines;
  if (!text->data) {
    PetscCall(BufferAppend(text, numbers->file->head.data, numbers->file->head.size));
    *lines = (Scanner){.path = numbers->name, .end = text->data};
  }
  text->size -= (size_t)(lines->end - text->data);
  memmove(text->data, lines->end, text->size);
  PetscCall(TextReadStream(numbers->file, BLOCK_SIZE, text, &numbers->ended));
  lines->at = text->data;
  lines->end =
      text->data +
      (numbers->ended ? text->size : WholeRecords(text->data, text->size, &lines->dialect));
  if (lines->at == lines->end && !numbers->ended) ScannerFail(lines, "a line is over 1 MiB long");
  if (numbers->file->info.fault.code) lines->fault = numbers->file->info.fault;
  return PETSC_SUCCESS;
}

/* `found` is false at the end, and after a fault. */
static PetscErrorCode NextNumber(Numbers *numbers, uint64_t *number, bool *found)
{
  Scanner *lines = &numbers->lines;
  for (*found = false; !*found && !lines->fault.code;) {
    Field field;
    int count = 0;
    const char *end = lines->at < lines->end ? ScanPlainNumbers(lines, 1, number, &count) : NULL;
    if (count && TakePlainLine(lines, end)) {
      *found = true;
    } else if (end && NextRecord(lines)) {
      *found = NextField(lines, &field) && LineIsEmpty(lines) && FieldIsWhole(field, number);
      if (!*found) ScannerFail(lines, "each line must be one whole number");
    } else if (numbers->ended) {
      break;
    } else if (!lines->fault.code) {
      PetscCall(Refill(numbers));
    }
  }
  return PETSC_SUCCESS;
}

typedef struct {
  Reading *reading;
  Numbers sizes, members;
  int64_t round;
  bool has_more; /* never, on a rank other than 0 */
} Dealer;

/* A hyperedge travels as its line among the sizes, its size, and its members. */
static PetscErrorCode PutHyperedge(Dealer *dealer, Exchange *exchange, int rank)
{
  Numbers *sizes = &dealer->sizes, *members = &dealer->members;
  bool *more = &dealer->has_more;
  uint64_t size = 0, id = 0;
  bool found;
  PetscCall(NextNumber(sizes, &size, more));
  if (!*more) {
    PetscCall(NextNumber(members, &id, &found));
    if (found)
      ScannerFail(&members->lines, "the sizes in %s add up to fewer members than this",
                  sizes->name);
    return PETSC_SUCCESS;
  }
  PetscCall(ExchangePut(exchange, rank, (uint64_t[2]){(uint64_t)sizes->lines.line, size},
                        sizeof(uint64_t[2])));
  for (uint64_t i = 0; i < size && *more; i++) {
    PetscCall(NextNumber(members, &id, more));
    if (!*more && !members->lines.fault.code)
      ScannerFail(&sizes->lines, "%s ends before this hyperedge does", members->name);
    CheckInRange(dealer->reading, &members->lines, id);
    PetscCall(ExchangePut(exchange, rank, &id, sizeof id));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeHyperedges(const Parcel *parcel, void *state)
{
  Reading *reading = ((Dealer *)state)->reading;
  for (const uint64_t *words = parcel->data, *end = words + parcel->size / sizeof *words;
       words < end; words += 2 + words[1]) {
    if (words[1] > LARGEST_HYPEREDGE)
      PetscCall(NoteLongPlace(reading->records, "%s:%" PRIu64 ": the hyperedge",
                              reading->sibling_names[0], words[0]));
    PetscCall(BufferAppend(&reading->staged, words + 2, words[1] * sizeof *words));
    PetscCall(EndList(reading->records, (int64_t)words[1], 1));
  }
  return IdListTake(&reading->records->ids, &reading->staged);
}

/* Each round's hyperedges go to the next rank. */
static PetscErrorCode PutHyperedges(Exchange *exchange, void *state, bool *more)
{
  Dealer *dealer = state;
  const Fault *of_sizes = &dealer->sizes.lines.fault;
  const int rank = (int)(dealer->round++ % exchange->context->ranks);
  PetscCall(RequireRoomToReadOn(dealer->reading, dealer->round));
  while (dealer->has_more && !ExchangeIsFull(exchange))
    PetscCall(PutHyperedge(dealer, exchange, rank));
  *more = dealer->has_more;
  return FaultAgree(exchange->context, of_sizes->code ? of_sizes : &dealer->members.lines.fault);
}

static PetscErrorCode ReadBenson(Reading *reading)
{
  const Context *context = reading->context;
  const char *name = reading->sibling_names[0];
  const bool is_member = reading->input.info.wanted_member;
  TextInput file;
  Dealer dealer = {reading,
                   {.file = &file, .name = name},
                   {.file = &reading->input, .name = reading->sibling_names[1]},
                   .has_more = context->rank == 0};
  Require(context, name[0], "%s is no folder with a NAME%s and a NAME%s", reading->input.path,
          endings[0], endings[1]);
  reading->records->width = 1;
  TextPrepare(context, is_member ? reading->input.path : name, is_member ? name : NULL, &file);
  if (context->rank == 0) PetscCall(TextReadHead(&file, false));
  PetscErrorCode status = FaultAgree(context, &file.info.fault);
  if (!status) status = ExchangeAll(context, PutHyperedges, TakeHyperedges, &dealer);
  PetscCall(BufferFree(&dealer.sizes.text));
  PetscCall(BufferFree(&dealer.members.text));
  PetscCall(TextClose(&file));
  return status;
}

const Format benson_format = {.name = "benson",
                              .title = "Benson's simplices",
                              .sources = 1U << MLPR_SOURCE_HYPERGRAPH,
                              .read = ReadBenson,
                              .open = OpenIfBenson};
