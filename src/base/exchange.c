#include "base/exchange.h"

/* MPI counts are ints, so one huge record travels in several messages. */
enum { LONGEST_MESSAGE = 1 << 30, BYTES_PER_PEER = 4096 };

/* Starts zeroed. */
typedef struct {
  Exchange exchange;
  Buffer inbox, requests;
  Announcement *outgoing, *incoming;
  int tag;
} Channel;

static PetscErrorCode OpenChannel(const Context *context, Channel *channel)
{
  const size_t round_bytes =
      PetscMax(EXCHANGE_ROUND_BYTES, (size_t)context->ranks * BYTES_PER_PEER);
  channel->exchange = (Exchange){.context = context,
                                 .round_bytes = round_bytes,
                                 .share_bytes = round_bytes / (size_t)context->ranks};
  PetscCall(PetscCommGetNewTag(context->comm, &channel->tag));
  PetscCall(NewZeroedArray(context->ranks, &channel->exchange.outboxes));
  PetscCall(NewArray(context->ranks, &channel->outgoing));
  return NewArray(context->ranks, &channel->incoming);
}

static PetscErrorCode CloseChannel(Channel *channel)
{
  Exchange *exchange = &channel->exchange;
  for (int rank = 0; rank < exchange->context->ranks; rank++)
    PetscCall(BufferFree(&exchange->outboxes[rank]));
  PetscCall(PetscFree(exchange->outboxes));
  PetscCall(PetscFree(channel->outgoing));
  PetscCall(PetscFree(channel->incoming));
  PetscCall(BufferFree(&channel->inbox));
  return BufferFree(&channel->requests);
}

/* `more` says whether this rank wants another round, and then whether any does. */
static PetscErrorCode Announce(Channel *channel, bool *more)
{
  const Context *context = channel->exchange.context;
  bool stop = WantsStop(context);
  for (int rank = 0; rank < context->ranks; rank++)
    channel->outgoing[rank] =
        (Announcement){(int64_t)channel->exchange.outboxes[rank].size, *more, stop};
  PetscCallMPI(MPI_Alltoall(channel->outgoing, sizeof(Announcement), MPI_BYTE, channel->incoming,
                            sizeof(Announcement), MPI_BYTE, context->comm));
  for (int rank = 0; rank < context->ranks; rank++) {
    *more |= channel->incoming[rank].more != 0;
    stop |= channel->incoming[rank].stop != 0;
  }
  return RaiseIfStopped(context, stop);
}

static PetscErrorCode SendOutbox(Channel *channel, int destination)
{
  const Buffer *outbox = &channel->exchange.outboxes[destination];
  for (size_t sent = 0; sent < outbox->size; sent += LONGEST_MESSAGE) {
    PetscCall(BufferReserve(&channel->requests, sizeof(MPI_Request)));
    MPI_Request *request = (MPI_Request *)(channel->requests.data + channel->requests.size);
    channel->requests.size += sizeof(MPI_Request);
    PetscCallMPI(MPI_Isend(outbox->data + sent, (int)PetscMin(outbox->size - sent, LONGEST_MESSAGE),
                           MPI_BYTE, destination, channel->tag, channel->exchange.context->comm,
                           request));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReceiveParcel(Channel *channel, int source, Parcel *parcel)
{
  const Context *context = channel->exchange.context;
  const size_t size = (size_t)channel->incoming[source].size;
  if (source == context->rank) {
    *parcel = (Parcel){channel->exchange.outboxes[source].data, size, source};
    return PETSC_SUCCESS;
  }
  PetscCall(BufferReserve(&channel->inbox, size));
  for (size_t got = 0; got < size; got += LONGEST_MESSAGE)
    PetscCallMPI(MPI_Recv(channel->inbox.data + got, (int)PetscMin(size - got, LONGEST_MESSAGE),
                          MPI_BYTE, source, channel->tag, context->comm, MPI_STATUS_IGNORE));
  *parcel = (Parcel){channel->inbox.data, size, source};
  return PETSC_SUCCESS;
}

static PetscErrorCode EmptyOutboxes(Channel *channel)
{
  Exchange *exchange = &channel->exchange;
  const int ranks = exchange->context->ranks;
  PetscCallMPI(MPI_Waitall((int)(channel->requests.size / sizeof(MPI_Request)),
                           (MPI_Request *)channel->requests.data, MPI_STATUSES_IGNORE));
  channel->requests.size = exchange->queued = 0;
  size_t held = 0;
  for (int rank = 0; rank < ranks; rank++) {
    exchange->outboxes[rank].size = 0;
    held += exchange->outboxes[rank].capacity;
  }
  /* Sorted data fills one outbox after another; they must not all stay large. */
  if (held > 8 * exchange->round_bytes)
    for (int rank = 0; rank < ranks; rank++) PetscCall(BufferFree(&exchange->outboxes[rank]));
  return PETSC_SUCCESS;
}

/* Delivers what has been put. `more` is as for Announce. */
static PetscErrorCode RunRound(Channel *channel, Receiver take, void *state, bool *more)
{
  const Context *context = channel->exchange.context;
  PetscCall(Announce(channel, more));
  for (int rank = 0; rank < context->ranks; rank++)
    if (rank != context->rank) PetscCall(SendOutbox(channel, rank));
  /* Our own parcel comes last, so that no sender waits while we work through it. */
  for (int turn = 1; turn <= context->ranks; turn++) {
    const int source = (context->rank + turn) % context->ranks;
    Parcel parcel;
    if (!channel->incoming[source].size) continue;
    PetscCall(ReceiveParcel(channel, source, &parcel));
    PetscCall(take(&parcel, state));
  }
  return EmptyOutboxes(channel);
}

static PetscErrorCode RunRounds(Channel *channel, Sender send, Receiver take, void *state)
{
  for (bool more = true; more;) {
    PetscCall(send(&channel->exchange, state, &more));
    PetscCall(RunRound(channel, take, state, &more));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode ExchangeAll(const Context *context, Sender send, Receiver take, void *state)
{
  Channel channel = {0};
  PetscCall(OpenChannel(context, &channel));
  const PetscErrorCode status = RunRounds(&channel, send, take, state);
  PetscCall(CloseChannel(&channel));
  return status;
}

typedef struct {
  Channel questions, answers;
  Answerer answer;
  void *state;
} Dialogue;

static PetscErrorCode AnswerParcel(const Parcel *parcel, void *state)
{
  Dialogue *dialogue = state;
  return dialogue->answer(parcel, &dialogue->answers.exchange, dialogue->state);
}

static PetscErrorCode RunDialogue(Dialogue *dialogue, Sender ask, Receiver take)
{
  for (bool more = true; more;) {
    PetscCall(ask(&dialogue->questions.exchange, dialogue->state, &more));
    PetscCall(RunRound(&dialogue->questions, AnswerParcel, dialogue, &more));
    PetscCall(RunRound(&dialogue->answers, take, dialogue->state, &more));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode ExchangeQuestions(const Context *context, Sender ask, Answerer answer, Receiver take,
                                 void *state)
{
  Dialogue dialogue = {.answer = answer, .state = state};
  PetscCall(OpenChannel(context, &dialogue.questions));
  PetscCall(OpenChannel(context, &dialogue.answers));
  const PetscErrorCode status = RunDialogue(&dialogue, ask, take);
  PetscCall(CloseChannel(&dialogue.questions));
  PetscCall(CloseChannel(&dialogue.answers));
  return status;
}

PetscErrorCode GatherBytes(const Context *context, const Buffer *own, Buffer *all, int *starts)
{
  const int size = (int)PetscMin(own->size, INT32_MAX);
  int *sizes, *offsets;
  int64_t total = 0;
  PetscCall(PetscMalloc2(context->ranks, &sizes, context->ranks, &offsets));
  PetscCallMPI(MPI_Allgather(&size, 1, MPI_INT, sizes, 1, MPI_INT, context->comm));
  for (int rank = 0; rank < context->ranks; total += sizes[rank++]) offsets[rank] = (int)total;
  if (starts) PetscCall(PetscArraycpy(starts, offsets, context->ranks));
  all->size = 0;
  if (total < INT32_MAX) {
    PetscCall(BufferReserve(all, (size_t)total));
    PetscCallMPI(MPI_Allgatherv(own->data, size, MPI_BYTE, all->data, sizes, offsets, MPI_BYTE,
                                context->comm));
    all->size = (size_t)total;
  }
  PetscCall(PetscFree2(sizes, offsets));
  Require(context, total < INT32_MAX, "a list that every rank needs takes over 2 GiB");
  return PETSC_SUCCESS;
}
