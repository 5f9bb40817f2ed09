/* Names and ids to node numbers. Node i is given the i-th label in order, so its number is known.
 */
#include "harness.h"

#include "io/nodes/numbering.h"

enum { LABEL_SIZE = 400 };

typedef size_t (*Labeller)(uint64_t node, char text[LABEL_SIZE]);

static size_t Url(uint64_t node, char text[LABEL_SIZE])
{
  return (size_t)snprintf(text, LABEL_SIZE,
                          "https://example.org/a/long/common/start/%03d/\xC3\xA9%07d",
                          (int)node / 100, (int)node);
}

/* Each is the start of the next. */
static size_t Nested(uint64_t node, char text[LABEL_SIZE])
{
  memset(text, 'a', node + 1);
  return node + 1;
}

static size_t DenseIdWithGaps(uint64_t node, char text[LABEL_SIZE])
{
  return FormatWhole(3 + node + node / 5, text);
}

static size_t DenseId(uint64_t node, char text[LABEL_SIZE])
{
  return FormatWhole(1 + node, text);
}

static size_t SparseId(uint64_t node, char text[LABEL_SIZE])
{
  return FormatWhole((node * node * node << 16) + node % 2 * 255, text);
}

/* Every node occurs on some rank, and the first tenth on all. */
static bool Occurs(uint64_t node, uint64_t nodes)
{
  return node < nodes / 10 || MixBits(node) % (uint64_t)world.ranks == (uint64_t)world.rank;
}

static void CheckLabels(const NodeTable *table, Labeller label)
{
  for (uint64_t node = table->layout.first; node < table->layout.end; node++) {
    char text[LABEL_SIZE];
    const Field field = {text, label(node, text), false};
    Buffer written = {0};
    assert_int_equal(NodeTableOwner(table, field), world.rank);
    assert_int_equal(NodeTableFind(table, field), node - table->layout.first);
    OK(NodeTableLabel(table, (int64_t)(node - table->layout.first), false, &written));
    assert_true(FieldsEqual((Field){written.data, written.size, false}, field));
    OK(BufferFree(&written));
  }
}

/* Returns the largest rank's nodes over the mean. */
static double CheckNumbering(uint64_t nodes, Labeller label, bool named)
{
  Records records = {.width = 1, .named = named};
  NodeTable table = {0};
  Buffer staged = {0};
  for (uint64_t turn = 0, id; turn < 2 * nodes; turn++) {
    char text[LABEL_SIZE];
    const uint64_t node = turn * 7919 % nodes;
    const Name name = {text, label(node, text)};
    if (!Occurs(node, nodes)) continue;
    OK(named ? NameSetAdd(&records.names, 1, &name, &id) : !ParseDigits(text, name.length, &id));
    OK(BufferAppend(&staged, &id, sizeof id));
    if (turn % 5000 == 0) OK(IdListTake(&records.ids, &staged));
  }
  OK(IdListTake(&records.ids, &staged));
  OK(NumberNodes(&world, &records, &table));
  assert_int_equal(PartitionSize(&table.layout), nodes);
  uint64_t next = 0;
  for (size_t number = 0; number < IdListBlockCount(&records.ids); number++) {
    const IdBlock *block = IdListBlock(&records.ids, number);
    for (size_t at = 0; at < block->count; at++) {
      while (!Occurs(next * 7919 % nodes, nodes)) next++;
      assert_int_equal(IdBlockGet(block, at), next++ * 7919 % nodes);
    }
  }
  CheckLabels(&table, label);
  int64_t largest = PartitionOwnSize(&table.layout);
  OK(MaxCounts(&world, &largest, 1));
  OK(BufferFree(&staged));
  OK(NodeTableFree(&table));
  OK(RecordsFree(&records));
  return (double)largest * world.ranks / (double)nodes;
}

TEST(names_are_numbered_in_the_order_of_their_bytes)
{
  CheckNumbering(2, Url, true);
  CheckNumbering(LABEL_SIZE - 1, Nested, true);
  ASSERT_AT_MOST(CheckNumbering(40000, Url, true), 3);
}

TEST(ids_are_numbered_in_ascending_order)
{
  static const Labeller kinds[] = {DenseId, DenseIdWithGaps, SparseId};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(kinds); i++) {
    CheckNumbering(2, kinds[i], false);
    ASSERT_AT_MOST(CheckNumbering(40000, kinds[i], false), 3);
  }
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(names_are_numbered_in_the_order_of_their_bytes),
      cmocka_unit_test(ids_are_numbered_in_ascending_order)};
  return RUN_TESTS(argc, argv, tests);
}
