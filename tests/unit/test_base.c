/* Numbers, sets, partitions and the exchange. */
#include "harness.h"

#include "base/exchange.h"
#include "base/id_set.h"
#include "base/memory.h"
#include "base/partition.h"
#include "io/text/scanner.h"

#include <float.h>
#include <sys/stat.h>

TEST(reals_read_back_exactly)
{
  Random random = RandomFor(1, 0, 0);
  const double edges[] = {0,       1,   0.1, 1e-5, 0.99999999999999989, DBL_MIN, DBL_TRUE_MIN,
                          DBL_MAX, -0.3};
  for (size_t i = 0; i < 50000; i++) {
    const double value =
        i < PETSC_STATIC_ARRAY_LENGTH(edges)
            ? edges[i]
            : ldexp(RandomReal(&random), -(int)RandomBelow(&random, i % 4 ? 130 : 1000));
    char text[NUMBER_TEXT_SIZE + 1];
    double read;
    const size_t length = FormatReal(value, text);
    text[length] = '\0';
    assert_true(strtod(text, NULL) == value);
    assert_true(ParseReal(text, length, &read) && read == value);
    (void)snprintf(text, sizeof text, "%.*g", 1 + (int)(i % 15), value);
    assert_true(ParseReal(text, strlen(text), &read) && read == strtod(text, NULL));
  }
}

TEST(whole_numbers_are_exact_or_refused)
{
  static const struct {
    const char *text;
    uint64_t value;
  } good[] = {{"0", 0},
              {"10.0", 10},
              {"1.000000000000000000e+00", 1},
              {"1e6", 1000000},
              {"4.000000010000000000e+08", 400000001},
              {"9223372036854775808", LARGEST_ID},
              {"9007199254740993.000000", 9007199254740993}};
  static const char *const bad[] = {
      "",     "-1", "1.5", "1e-1", "9223372036854775809",     "18446744073709551617", "1e19",
      "0x10", "1e", ".",   "nan",  "1.0000000000000000000001"};
  uint64_t value;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(good); i++) {
    assert_true(ParseWhole(good[i].text, strlen(good[i].text), &value));
    assert_true(value == good[i].value);
  }
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(bad); i++) {
    assert_false(ParseWhole(bad[i], strlen(bad[i]), &value));
    assert_false(ParseDigits(bad[i], strlen(bad[i]), &value));
  }
}

TEST(fast_digits_stop_at_every_other_byte)
{
  for (size_t length = 0; length <= 16; length++) {
    for (int stop = 0; stop < 256; stop++) {
      char text[64] = "9081726354908172635";
      uint64_t value;
      if (stop >= '0' && stop <= '9') continue;
      text[length] = (char)stop;
      assert_ptr_equal(ScanDigits(text, &value), text + length);
      text[length] = '\0';
      assert_true(value == strtoull(text, NULL, 10));
    }
  }
}

TEST(an_id_set_numbers_its_members_in_order)
{
  enum { COUNT = 5000 };
  Random random = RandomFor(2, 0, 0);
  uint64_t ids[COUNT], *members;
  IdSet set = {0};
  for (int i = 0; i < COUNT; i++) {
    ids[i] = 2 * RandomBelow(&random, i % 2 ? 3000 : LARGEST_ID / 2);
    OK(IdSetAdd(&set, ids[i]));
  }
  OK(IdSetFreeze(&set, &members));
  for (int64_t i = 1; i < set.count; i++) assert_true(members[i - 1] < members[i]);
  for (int i = 0; i < COUNT; i++) {
    assert_true(members[IdSetFind(&set, ids[i])] == ids[i]);
    assert_true(IdSetFind(&set, ids[i] + 1) == -1);
  }
  OK(PetscFree(members));
  OK(IdSetFree(&set));
}

TEST(samples_are_cut_evenly)
{
  enum { COUNT = 600 };
  uint64_t keys[COUNT];
  int64_t owned[8] = {0};
  Partition partition;
  for (uint64_t i = 0; i < COUNT; i++) keys[i] = i * i * i * 1000 + (uint64_t)world.rank;
  OK(PartitionFromSamples(&world, keys, COUNT, LARGEST_ID + 1, &partition));
  for (int i = 0; i < COUNT; i++) owned[PartitionOwner(&partition, keys[i])]++;
  OK(SumCounts(&world, owned, world.ranks));
  assert_int_equal(owned[world.rank], COUNT);
  OK(PartitionFree(&partition));
}

TEST(an_exchange_delivers_everything_in_bounded_parcels)
{
  const int64_t count = 400000 * (int64_t)(world.ranks - world.rank);
  int64_t next = 0, received = 0, expected[8] = {0}, rounds = 0;
  Exchange exchange;
  OK(ExchangeCreate(&world, &exchange));
  do {
    for (; next < count && !ExchangeIsFull(&exchange); next++)
      OK(ExchangePut(&exchange, world.ranks - 1, &next, sizeof next));
    OK(ExchangeStart(&exchange, next < count));
    for (Parcel parcel; ExchangeNext(&exchange, &parcel);) {
      assert_in_range(parcel.size, 1, EXCHANGE_ROUND_BYTES);
      for (size_t i = 0; i < parcel.size / sizeof next; i++, received++)
        assert_true(((const int64_t *)parcel.data)[i] == expected[parcel.source]++);
    }
    OK(ExchangeFinish(&exchange));
    rounds++;
  } while (exchange.more);
  OK(ExchangeDestroy(&exchange));
  assert_true(rounds > 1);
  assert_int_equal(received,
                   world.rank == world.ranks - 1 ? 200000 * world.ranks * (world.ranks + 1) : 0);
}

static void WriteScratch(const char *name, const char *content)
{
  FILE *file = fopen(ScratchPath(name), "w");
  assert_non_null(file);
  (void)fputs(content, file);
  OK(fclose(file));
}

TEST(the_tightest_control_group_counts)
{
  char mount[PETSC_MAX_PATH_LEN];
  if (world.rank != 0) return;
  (void)snprintf(mount, sizeof mount, "%s", ScratchPath("."));
  OK(mkdir(ScratchPath("job"), 0700));
  OK(mkdir(ScratchPath("job/step"), 0700));
  OK(mkdir(ScratchPath("memory"), 0700));
  OK(mkdir(ScratchPath("memory/job"), 0700));
  WriteScratch("job/step/memory.max", "max\n");
  WriteScratch("job/memory.max", "1000\n");
  WriteScratch("job/memory.stat", "anon_thp 5\nanon 300\nfile 600\n");
  WriteScratch("memory/job/memory.limit_in_bytes", "500\n");
  WriteScratch("memory/job/memory.stat", "rss 1\ntotal_rss 100\n");
  WriteScratch("version2", "0::/job/step\n");
  WriteScratch("version1", "5:cpu:/other\n4:memory:/job\n0::/\n");
  assert_true(CgroupHeadroom(ScratchPath("version2"), mount) == 700);
  assert_true(CgroupHeadroom(ScratchPath("version1"), mount) == 400);
  assert_true(isinf(CgroupHeadroom(ScratchPath("absent"), mount)));
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(reals_read_back_exactly),
      cmocka_unit_test(whole_numbers_are_exact_or_refused),
      cmocka_unit_test(fast_digits_stop_at_every_other_byte),
      cmocka_unit_test(an_id_set_numbers_its_members_in_order),
      cmocka_unit_test(samples_are_cut_evenly),
      cmocka_unit_test(an_exchange_delivers_everything_in_bounded_parcels),
      cmocka_unit_test(the_tightest_control_group_counts)};
  return RUN_TESTS(argc, argv, tests);
}
