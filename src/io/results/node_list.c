/* A line that is one node's name is that node, whatever separators it has. The other lines are few
   enough for every rank to have them all. Each is split, and failing that, matched as a whole to a
   name that differs a little. */
#include "io/results/node_list.h"

#include "base/exchange.h"
#include "base/sort.h"
#include "io/nodes/near_names.h"
#include "io/results/node_rows.h"
#include "io/text/names.h"

typedef struct {
  NodeRow row;
  size_t first, count; /* of its members */
  bool is_split_at_blanks;
} Basket;

typedef struct {
  const Context *context;
  const NodeTable *nodes;
  TextInput input;
  Buffer own_texts, texts;         /* see NodeRowReader */
  Buffer baskets, wholes, members; /* the last two of NearName */
  Buffer member_texts;
  Buffer *list;
} Listing;

static uint64_t LineOf(const NodeRow *row)
{
  return (uint64_t)row->part << 40 | (uint64_t)row->line;
}

static PetscErrorCode ListNode(const NodeRow *row, void *list)
{
  return BufferAppend(list, &(ListedNode){LineOf(row), (uint64_t)row->node}, sizeof(ListedNode));
}

static Scanner PlaceOf(const Listing *self, const NodeRow *row)
{
  return (Scanner){.path = TextPartPath(&self->input, (int)row->part), .line = row->line};
}

/* The members' texts are not in place until all are there. */
static PetscErrorCode Split(Listing *self, NodeRow row, Field text, NameDecoder *decoder,
                            Fault *fault)
{
  Basket basket = {row, self->members.size / sizeof(NearName), 0,
                   FindBasketSeparator(text)[0] == ' '};
  Dialect dialect = {0};
  DialectSetSeparator(&dialect, FindBasketSeparator(text));
  Scanner inside = FieldScanner(text, &dialect);
  inside.path = PlaceOf(self, &row).path;
  inside.line = row.line;
  for (Field member; NextField(&inside, &member) && !inside.fault.code;) {
    if (!TrimField(member).length) continue;
    PetscCall(DecodeName(decoder, &inside, member, &member));
    PetscCall(BufferAppend(&self->member_texts, member.text, member.length));
    PetscCall(
        BufferAppend(&self->members, &(NearName){.name.length = member.length}, sizeof(NearName)));
    basket.count++;
  }
  if (!fault->code) *fault = inside.fault;
  PetscCall(BufferAppend(&self->wholes, &(NearName){{text.text, text.length}, .node = -1},
                         sizeof(NearName)));
  return BufferAppend(&self->baskets, &basket, sizeof basket);
}

static PetscErrorCode SplitAll(Listing *self)
{
  NameDecoder decoder = {0};
  Fault fault = {0};
  NodeRow row;
  PetscCall(GatherBytes(self->context, &self->own_texts, &self->texts, NULL));
  for (size_t at = 0; at < self->texts.size;
       at += sizeof row + strlen(self->texts.data + at + sizeof row) + 1) {
    memcpy(&row, self->texts.data + at, sizeof row);
    PetscCall(Split(self, row, TextField(self->texts.data + at + sizeof row), &decoder, &fault));
  }
  PetscCall(NameDecoderFree(&decoder));
  NearName *members = (NearName *)self->members.data;
  for (size_t i = 0, at = 0; i < self->members.size / sizeof *members;
       at += members[i++].name.length)
    members[i].name.text = self->member_texts.data + at;
  return FaultAgree(self->context, &fault);
}

/* Among the nodes' own ids or names, for names that all ranks have. */
static PetscErrorCode FindExactly(const Listing *self, NearName *names, size_t count)
{
  int64_t *nodes;
  PetscCall(NewArray(count, &nodes));
  for (size_t i = 0; i < count; i++) {
    const int64_t place =
        NodeTableFind(self->nodes, (Field){names[i].name.text, names[i].name.length, false});
    nodes[i] = place < 0 ? -1 : (int64_t)self->nodes->layout.first + place;
  }
  PetscCall(MaxCounts(self->context, nodes, (int)count));
  for (size_t i = 0; i < count; i++)
    names[i] = (NearName){names[i].name, nodes[i], nodes[i] >= 0, false};
  PetscCall(PetscFree(nodes));
  return PETSC_SUCCESS;
}

static bool AreAllFound(const Basket *basket, const NearName *members)
{
  bool are_found = basket->count > 0;
  for (size_t i = 0; i < basket->count; i++) are_found &= members[basket->first + i].node >= 0;
  return are_found;
}

/* The search by near names looks at every node, so it is left until it is needed. */
static PetscErrorCode FindNodes(const Listing *self)
{
  const Basket *baskets = (const Basket *)self->baskets.data;
  NearName *wholes = (NearName *)self->wholes.data, *members = (NearName *)self->members.data;
  const size_t count = self->baskets.size / sizeof *baskets,
               member_count = self->members.size / sizeof *members;
  PetscCall(FindExactly(self, members, member_count));
  PetscCall(FindCaptions(self->context, self->nodes, count, wholes));
  PetscCall(FindCaptions(self->context, self->nodes, member_count, members));
  bool needs_near = !self->nodes->saved && self->nodes->has_names;
  for (size_t i = 0; i < count; i++)
    needs_near |= !wholes[i].matches && !AreAllFound(&baskets[i], members);
  if (needs_near) PetscCall(FindFoldedNames(self->context, self->nodes, count, wholes));
  if (needs_near) PetscCall(FindFoldedNames(self->context, self->nodes, member_count, members));
  return NodeTableAgree(self->context, self->nodes);
}

/* By a sample that is the same on any number of ranks. */
static PetscErrorCode HaveBlanks(const Listing *self, int64_t *have_blanks)
{
  const NodeTable *nodes = self->nodes;
  const int64_t count = PartitionSize(&nodes->layout);
  *have_blanks = 0;
  for (int64_t node = 0; node < count; node += count / 1000 + 1) {
    if (!PartitionIsOwn(&nodes->layout, (uint64_t)node)) continue;
    const Name name = nodes->has_names ? NodeName(nodes, PlaceOfNode(nodes, node)) : (Name){"", 0};
    const Name caption =
        nodes->has_captions ? NodeCaption(nodes, PlaceOfNode(nodes, node)) : (Name){"", 0};
    *have_blanks |=
        memchr(name.text, ' ', name.length) || memchr(caption.text, ' ', caption.length);
  }
  return MaxCounts(self->context, have_blanks, 1);
}

static PetscErrorCode Refuse(const Listing *self, const NodeRow *row, const NearName *name)
{
  char text[MESSAGE_SIZE] = "";
  Scanner place = PlaceOf(self, row);
  PetscCall(ExplainUnmatched(self->context, self->nodes, 0, name, text));
  if (self->context->rank == 0) ScannerSetFault(&place, "%s", text);
  return FaultAgree(self->context, &place.fault);
}

/* Where names have blanks, a line that is not all nodes is more likely one unknown name. */
static PetscErrorCode ListBaskets(const Listing *self, int64_t *skipped)
{
  const Basket *baskets = (const Basket *)self->baskets.data;
  const NearName *wholes = (const NearName *)self->wholes.data,
                 *members = (const NearName *)self->members.data;
  const size_t count = self->baskets.size / sizeof *baskets, plain_lines = self->list->size;
  int64_t have_blanks, unknown = 0;
  PetscCall(HaveBlanks(self, &have_blanks));
  for (size_t i = 0; i < count; i++) {
    const Basket *basket = &baskets[i];
    const Name text = wholes[i].name;
    const bool is_numbers = strspn(text.text, "0123456789 \t,;") == text.length;
    const bool is_whole = wholes[i].matches || (basket->is_split_at_blanks && have_blanks &&
                                                !is_numbers && !AreAllFound(basket, members));
    const NearName *first = is_whole ? &wholes[i] : members + basket->first,
                   *end = first + (is_whole ? 1 : basket->count);
    bool may_be_header = LineOf(&basket->row) == 1 && !is_numbers && (count > 1 || plain_lines);
    for (const NearName *name = first; name < end; name++) may_be_header &= !name->matches;
    if (may_be_header)
      PetscCall(Notice(self->context,
                       "warning: %s: its first line, '%.*s', is no node, and was taken as a header",
                       self->input.path, QUOTED(text)));
    for (const NearName *name = first; name < end && !may_be_header; name++) {
      if (name->node < 0 && (name->matches || !skipped)) return Refuse(self, &basket->row, name);
      unknown += name->node < 0;
      if (name->node >= 0)
        PetscCall(BufferAppend(self->list,
                               &(ListedNode){LineOf(&basket->row), (uint64_t)name->node},
                               sizeof(ListedNode)));
    }
  }
  return skipped ? NoteSkipped(self->context, self->input.path, unknown, skipped) : PETSC_SUCCESS;
}

static PetscErrorCode ReadList(Listing *self, NodeRowReader *reader)
{
  PetscCall(ReadNodeRows(&self->input, self->nodes, reader));
  PetscCall(GatherBytes(self->context, reader->state, self->list, NULL));
  PetscCall(SplitAll(self));
  if (self->baskets.size) PetscCall(FindNodes(self));
  if (self->baskets.size) PetscCall(ListBaskets(self, reader->skipped));
  Require(self->context, self->list->size > 0, "%s lists no node%s", self->input.path,
          reader->skipped ? " of the input" : "");
  return SortRecords((uint64_t *)self->list->data, self->list->size / sizeof(ListedNode), 2, 1);
}

PetscErrorCode NodeListRead(const Context *context, const NodeTable *nodes, const char *path,
                            int64_t *skipped, Buffer *list)
{
  Listing self = {.context = context, .nodes = nodes, .list = list};
  Buffer own = {0};
  NodeRowReader reader = {
      .take = ListNode, .state = &own, .is_bare = true, .baskets = &self.own_texts};
  reader.skipped = skipped;
  PetscErrorCode status = TextOpen(context, path, NULL, 0, &self.input);
  if (!status) status = ReadList(&self, &reader);
  PetscCall(TextClose(&self.input));
  Buffer *const buffers[] = {&own,         &self.own_texts, &self.texts,       &self.baskets,
                             &self.wholes, &self.members,   &self.member_texts};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(buffers); i++) PetscCall(BufferFree(buffers[i]));
  return status;
}

PetscErrorCode NodeListGuessLength(const Context *context, const char *path, int64_t *length)
{
  Context quiet = *context;
  TextInput input;
  bool is_pipe;
  *length = 0;
  quiet.listener = NULL;
  PetscCall(TextIsPipe(context, path, &is_pipe));
  if (is_pipe) return PETSC_SUCCESS;
  const PetscErrorCode status = TextOpen(&quiet, path, NULL, 0, &input);
  if (!status) {
    for (Scanner lines = TextHead(&input); NextRecord(&lines);) ++*length;
    if (input.size > (int64_t)input.head.size)
      *length = (int64_t)((double)*length * (double)input.size / (double)input.head.size);
  }
  PetscCall(TextClose(&input));
  return status;
}
