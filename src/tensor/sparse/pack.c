/* Records to packed entries. Real paths repeat a few windows very often, so each rank adds up what
   it can of its own in a small table, before any travel. */
#include "tensor/sparse/entries.h"

#include "base/memory.h"
#include "base/sum.h"

enum { MOST_SLOTS = 1 << 15, ENTRIES_PER_CHECK = 1 << 25, BLOCKS_PER_TRIAL = 16 };

/* A slot has one entry, or none if its weight is 0. A new entry pushes the old one out. */
typedef struct {
  KeyLayout layout;
  Bins *bins;
  uint64_t *slots;
  size_t slot_count;
  int64_t listed, zeros;
  bool uses_slots;
  int64_t tried, merged; /* in this block */
} Packer;

KeyLayout ChooseKeyLayout(int order, int64_t nodes)
{
  KeyLayout layout = {.order = order, .bits = 64 - __builtin_clzll((uint64_t)(nodes - 1) | 1)};
  const int per_word = 64 / layout.bits;
  layout.words = (order + per_word - 1) / per_word;
  for (int mode = 0; mode < order; mode++) {
    const int from_end = (order - mode) % order;
    layout.modes[mode].word = (uint8_t)(layout.words - 1 - from_end / per_word);
    layout.modes[mode].shift = (uint8_t)(from_end % per_word * layout.bits);
  }
  return layout;
}

Entries NoEntries(int order, int64_t nodes)
{
  const KeyLayout layout = ChooseKeyLayout(order, nodes);
  return (Entries){.layout = layout, .bins.width = (size_t)layout.words + 1};
}

static inline PetscErrorCode PushOut(Packer *packer, const uint64_t *slot)
{
  return slot[packer->layout.words] ? BinsAdd(packer->bins, 0, slot) : PETSC_SUCCESS;
}

/* Where the table finds few repeats, it is only tried now and then. */
static void BeginBlock(Packer *packer, size_t block)
{
  packer->uses_slots = block % BLOCKS_PER_TRIAL < 2 || 16 * packer->merged > packer->tried;
  packer->tried = packer->merged = 0;
}

/* Index `mode` is the block's id at place + mode * step. */
ALWAYS_INLINE PetscErrorCode PackEntry(Packer *packer, const IdBlock *block, size_t place, int step,
                                       double weight)
{
  const KeyLayout *layout = &packer->layout;
  uint64_t entry[LARGEST_ORDER + 1], word = 0;
  entry[0] = entry[1] = 0; /* the analyser cannot see that a key has a word */
  packer->listed++;
  packer->zeros += weight == 0;
  if (weight == 0) return PETSC_SUCCESS;
  for (int mode = 1; mode < layout->order; mode++) {
    word |= IdBlockGet(block, place + (size_t)((ptrdiff_t)mode * step))
            << layout->modes[mode].shift;
    if (layout->modes[mode].shift > 0) continue;
    entry[layout->modes[mode].word] = word;
    word = 0;
  }
  entry[layout->words - 1] = word | IdBlockGet(block, place);
  entry[layout->words] = RealBits(weight);
  if (!packer->uses_slots) return BinsAdd(packer->bins, 0, entry);
  packer->tried++;
  uint64_t *slot = packer->slots + (HashKey(layout, entry, 0) & (packer->slot_count - 1)) *
                                       ((size_t)layout->words + 1);
  Sum sum = {EntryWeight(layout, slot), 0};
  SumAdd(&sum, weight);
  /* Only an exact sum is taken, so that the tensor does not depend on the order of the records. One
     that overflows has NaN for its error. */
  if (IsSameKey(layout, slot, entry) && sum.error == 0) {
    slot[layout->words] = RealBits(sum.value);
    packer->merged++;
  } else {
    PetscCall(PushOut(packer, slot));
    CopyEntry(layout, slot, entry);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode PackerCreate(int order, int64_t nodes, int64_t most, Entries *entries,
                                   Packer *packer)
{
  *entries = NoEntries(order, nodes);
  *packer = (Packer){.layout = entries->layout, .bins = &entries->bins, .slot_count = 1};
  PetscCall(BinsOpen(&entries->bins, 1));
  while (packer->slot_count < (size_t)PetscMin(most, MOST_SLOTS)) packer->slot_count *= 2;
  return NewBytes(packer->slot_count * EntryBytes(&packer->layout), true, &packer->slots);
}

static PetscErrorCode RequireRoomToPack(const Context *context, int64_t count, const Packer *packer)
{
  PetscCall(CheckStop(context));
  return MemoryRequire(context, (double)count * (double)EntryBytes(&packer->layout), "the tensor");
}

static PetscErrorCode PackerFinish(Packer *packer, Entries *entries, PetscErrorCode status)
{
  for (size_t slot = 0; !status && slot < packer->slot_count; slot++)
    status = PushOut(packer, packer->slots + slot * ((size_t)packer->layout.words + 1));
  if (!status) status = BinsClose(&entries->bins);
  entries->listed = packer->listed;
  entries->zeros = packer->zeros;
  PetscCall(PetscFree(packer->slots));
  return status;
}

static PetscErrorCode PackRecords(const Context *context, Records *records, Packer *shared)
{
  const double *weight = (const double *)records->weights.data;
  const size_t blocks = IdListBlockCount(&records->ids);
  PetscCall(RequireRoomToPack(context, records->ids.count / records->width, shared));
  Packer packer = *shared; /* lets the compiler keep the fields in registers */
  for (size_t b = 0; b < blocks; b++) {
    const IdBlock block = *IdListBlock(&records->ids, b);
    PetscCall(Progress(context, "packing the entries: %.0f%%", 100.0 * (double)b / (double)blocks));
    BeginBlock(&packer, b);
    for (size_t at = 0; at < block.count; at += (size_t)packer.layout.order)
      PetscCall(PackEntry(&packer, &block, at, 1, *weight++));
  }
  *shared = packer;
  return RecordsFree(records);
}

PetscErrorCode PackEntries(const Context *context, Records *records, int64_t nodes,
                           Entries *entries)
{
  Packer packer;
  PetscCall(PackerCreate(records->width, nodes, records->ids.count, entries, &packer));
  return PackerFinish(&packer, entries, PackRecords(context, records, &packer));
}

/* Advances `*next_path`. A window's newest state is its row, so its indices run backwards. */
static PetscErrorCode PackBlockOfPaths(const Records *paths, IdBlock block, size_t *next_path,
                                       Packer *shared)
{
  const int64_t *lengths = (const int64_t *)paths->lengths.data;
  const double *counts = (const double *)paths->weights.data;
  Packer packer = *shared;
  size_t path = *next_path;
  for (size_t start = 0; start < block.count; start += (size_t)lengths[path++])
    for (size_t at = (size_t)packer.layout.order - 1; at < (size_t)lengths[path]; at++)
      PetscCall(PackEntry(&packer, &block, start + at, -1, counts[path]));
  *shared = packer;
  *next_path = path;
  return PETSC_SUCCESS;
}

/* How many windows are left after adding up is not known ahead, so room is checked in steps. */
static PetscErrorCode PackPaths(const Context *context, const Records *paths, Packer *packer)
{
  const size_t blocks = IdListBlockCount(&paths->ids);
  size_t block = 0, path = 0;
  for (int64_t more = 1; more;) {
    int64_t states = 0;
    size_t end = block;
    while (end < blocks && states < ENTRIES_PER_CHECK)
      states += (int64_t)IdListBlock(&paths->ids, end++)->count;
    PetscCall(RequireRoomToPack(context, states, packer));
    for (; block < end; block++) {
      PetscCall(Progress(context, "counting the windows: %.0f%%",
                         100.0 * (double)block / (double)blocks));
      BeginBlock(packer, block);
      PetscCall(PackBlockOfPaths(paths, *IdListBlock(&paths->ids, block), &path, packer));
    }
    more = block < blocks;
    PetscCall(MaxCounts(context, &more, 1));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode PackWindows(const Context *context, const Records *paths, int order, int64_t nodes,
                           Entries *entries)
{
  Packer packer;
  PetscCall(PackerCreate(order, nodes, paths->ids.count, entries, &packer));
  return PackerFinish(&packer, entries, PackPaths(context, paths, &packer));
}
