/* All-to-all exchange in rounds of bounded size. In each round a Sender fills the outboxes, and a
   Receiver takes the parcels that come.

   Parcels arrive one at a time, so a rank that everyone writes to needs no more memory than any
   other. What is put between two looks at ExchangeIsFull stays in one parcel, so a round
   passes its bound by that much: look after every record, and send nothing large as one. */
#ifndef MLPR_BASE_EXCHANGE_H
#define MLPR_BASE_EXCHANGE_H

#include "base/array.h"

enum { EXCHANGE_ROUND_BYTES = 1 << 20 };

/* What a rank tells each other one at the start of a round. */
typedef struct {
  int64_t size;
  int32_t more, stop;
} Announcement;

typedef struct {
  const void *data; /* valid while its Receiver runs */
  size_t size;
  int source;
} Parcel;

typedef struct {
  const Context *context;
  Buffer *outboxes; /* one for each rank */
  size_t queued, round_bytes, share_bytes;
} Exchange;

/* Puts records until the exchange is full, and says whether this rank has more. Every rank is
   called in every round, so a Sender may be collective. */
typedef PetscErrorCode (*Sender)(Exchange *exchange, void *state, bool *more);
typedef PetscErrorCode (*Receiver)(const Parcel *parcel, void *state);
/* Puts its answers for the parcel's source. */
typedef PetscErrorCode (*Answerer)(const Parcel *questions, Exchange *answers, void *state);

/* Both collective. They run rounds until no rank has more. In the second, each round's parcels are
   answered, and `take` gets the answers. */
PetscErrorCode ExchangeAll(const Context *context, Sender send, Receiver take, void *state);
PetscErrorCode ExchangeQuestions(const Context *context, Sender ask, Answerer answer, Receiver take,
                                 void *state);

/* Collective, for what is small. `all` gets every rank's bytes, and unless that is NULL, starts[r]
   where those of rank r begin. */
PetscErrorCode GatherBytes(const Context *context, const Buffer *own, Buffer *all, int *starts);

static inline bool ExchangeIsFull(const Exchange *exchange)
{
  return exchange->queued >= exchange->round_bytes;
}

/* For parcels that will be answered. If no rank sends another more than this share of a round, none
   receives, or has to answer, more than a round. */
static inline bool ExchangeIsFullFor(const Exchange *exchange, int destination)
{
  return exchange->outboxes[destination].size >= exchange->share_bytes;
}

static inline PetscErrorCode ExchangePut(Exchange *exchange, int destination, const void *bytes,
                                         size_t size)
{
  exchange->queued += size;
  return BufferAppend(&exchange->outboxes[destination], bytes, size);
}

/* As ExchangePut, for a record that the caller fills in before the next one. */
static inline PetscErrorCode ExchangeReserve(Exchange *exchange, int destination, size_t size,
                                             void *address_of_pointer)
{
  Buffer *outbox = &exchange->outboxes[destination];
  if (PetscUnlikely(size >= outbox->capacity - outbox->size))
    PetscCall(BufferReserve(outbox, size));
  const char *record = outbox->data + outbox->size;
  memcpy(address_of_pointer, &record, sizeof record);
  outbox->size += size;
  exchange->queued += size;
  return PETSC_SUCCESS;
}

/* Gives back what the last reserved record did not use, from `end` on. */
static inline void ExchangeTrim(Exchange *exchange, int destination, const void *end)
{
  Buffer *outbox = &exchange->outboxes[destination];
  const size_t unused = (size_t)(outbox->data + outbox->size - (const char *)end);
  outbox->size -= unused;
  exchange->queued -= unused;
}

#endif
