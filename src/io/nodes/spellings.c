#include "io/nodes/spellings.h"

#ifdef MLPR_HAVE_UTF8PROC
#include "base/exchange.h"

#include <stdlib.h>
#include <utf8proc.h>

/* Sends the composed form, if that is another, to the rank that would have it. */
static PetscErrorCode AskForComposed(const NodeTable *table, Name name, Exchange *exchange)
{
  const utf8proc_uint8_t *bytes = (const utf8proc_uint8_t *)name.text;
  utf8proc_uint8_t *composed = NULL;
  /* What lies below U+0300 is composed already. */
  bool may_differ = false;
  for (size_t i = 0; i < name.length; i++) may_differ |= bytes[i] >= 0xCC;
  const utf8proc_ssize_t length = may_differ
                                      ? utf8proc_map(bytes, (utf8proc_ssize_t)name.length,
                                                     &composed, UTF8PROC_STABLE | UTF8PROC_COMPOSE)
                                      : -1;
  const Field label = {(const char *)composed, (size_t)length, false};
  PetscErrorCode status = PETSC_SUCCESS;
  if (length > 0 && !FieldsEqual(label, (Field){name.text, name.length, false}))
    status = ExchangePut(exchange, NodeTableOwner(table, label), composed, label.length + 1);
  free(composed);
  return status;
}

typedef struct {
  const NodeTable *table;
  int64_t next;           /* of this rank's names */
  int64_t count, example; /* of those that another form of was found */
} Spellings;

static PetscErrorCode PutComposed(Exchange *exchange, void *state, bool *more)
{
  Spellings *self = state;
  const int64_t own = PartitionOwnSize(&self->table->layout);
  while (self->next < own && !ExchangeIsFull(exchange))
    PetscCall(AskForComposed(self->table, self->table->names[self->next++], exchange));
  *more = self->next < own;
  return PETSC_SUCCESS;
}

static PetscErrorCode FindComposed(const Parcel *parcel, void *state)
{
  Spellings *self = state;
  for (const char *at = parcel->data, *end = at + parcel->size; at < end; at += strlen(at) + 1) {
    const int64_t place = NodeTableFind(self->table, TextField(at));
    if (place < 0) continue;
    self->count++;
    self->example = PetscMax(self->example, (int64_t)self->table->layout.first + place);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode WarnOfTwoSpellings(const Context *context, const NodeTable *table)
{
  Spellings found = {.table = table, .example = -1};
  Buffer label = {0};
  PetscCall(ExchangeAll(context, PutComposed, FindComposed, &found));
  PetscCall(SumCounts(context, &found.count, 1));
  if (!found.count) return PETSC_SUCCESS;
  PetscCall(MaxCounts(context, &found.example, 1));
  PetscCall(NodeTableShareLabel(context, table, found.example, LABEL_PLAIN, &label));
  PetscCall(Notice(context,
                   "warning: %" PRId64
                   " of the names, such as '%.*s', are written in two Unicode forms, and each "
                   "became two nodes; make the forms alike, as with uconv -x any-nfc",
                   found.count, (int)PetscMin(label.size, 80), label.data));
  return BufferFree(&label);
}
#else
PetscErrorCode WarnOfTwoSpellings(const Context *context, const NodeTable *table)
{
  (void)context, (void)table;
  return PETSC_SUCCESS;
}
#endif
