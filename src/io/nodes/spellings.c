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

PetscErrorCode WarnOfTwoSpellings(const Context *context, const NodeTable *table)
{
  const int64_t own = PartitionOwnSize(&table->layout);
  int64_t next = 0, count = 0, example = -1;
  Exchange exchange;
  Buffer label = {0};
  PetscCall(ExchangeCreate(context, &exchange));
  do {
    while (next < own && !ExchangeIsFull(&exchange))
      PetscCall(AskForComposed(table, table->names[next++], &exchange));
    PetscCall(ExchangeStart(&exchange, next < own));
    for (Parcel parcel; ExchangeNext(&exchange, &parcel);) {
      for (const char *at = parcel.data, *end = at + parcel.size; at < end; at += strlen(at) + 1) {
        const int64_t place = NodeTableFind(table, TextField(at));
        count += place >= 0;
        if (place >= 0) example = PetscMax(example, (int64_t)table->layout.first + place);
      }
    }
    PetscCall(ExchangeFinish(&exchange));
  } while (exchange.more);
  PetscCall(ExchangeDestroy(&exchange));
  PetscCall(SumCounts(context, &count, 1));
  if (!count) return PETSC_SUCCESS;
  PetscCall(MaxCounts(context, &example, 1));
  PetscCall(NodeTableShareLabel(context, table, example, LABEL_PLAIN, &label));
  PetscCall(Notice(context,
                   "warning: %" PRId64
                   " of the names, such as '%.*s', are written in two Unicode forms, and each "
                   "became two nodes; make the forms alike, as with uconv -x any-nfc",
                   count, (int)PetscMin(label.size, 80), label.data));
  return BufferFree(&label);
}
#else
PetscErrorCode WarnOfTwoSpellings(const Context *context, const NodeTable *table)
{
  (void)context, (void)table;
  return PETSC_SUCCESS;
}
#endif
