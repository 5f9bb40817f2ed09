/* Numbers, sets, partitions and the exchange. */
#include "harness.h"

#include "base/bins.h"
#include "base/exchange.h"
#include "base/id_set.h"
#include "base/memory.h"
#include "base/packed_bits.h"
#include "base/partition.h"
#include "base/varint.h"
#include "io/text/names.h"
#include "io/text/plain.h"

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
    assert_int_equal(FormattedRealLength(value), length);
    assert_true(strtod(text, NULL) == value);
    assert_true(ParseReal(text, length, &read) && read == value);
    (void)snprintf(text, sizeof text, "%.*g", 1 + (int)(i % 15), value);
    assert_true(ParseReal(text, strlen(text), &read) && read == strtod(text, NULL));
  }
}

TEST(long_decimals_round_as_strtod_does)
{
  Random random = RandomFor(8, 0, 0);
  for (int trial = 0; trial < 200000; trial++) {
    const double below = ldexp(1 + RandomReal(&random), trial % 120 - 50);
    /* The digits nearest to the middle of two doubles are the hardest to round. */
    const long double middle = ((long double)below + nextafter(below, INFINITY)) / 2;
    char text[64];
    double value;
    const int length = snprintf(text, sizeof text, "%.*Le", 15 + trial % 7, middle);
    assert_true(ParseReal(text, (size_t)length, &value));
    assert_true(value == strtod(text, NULL));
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

static int key_words;

static int CompareRecords(const void *first, const void *second)
{
  const uint64_t *a = first, *b = second;
  int word = 0;
  while (word < key_words && a[word] == b[word]) word++;
  return (a[word] > b[word]) - (a[word] < b[word]);
}

/* The word after the key is the record's place, so qsort on both gives the stable order. */
TEST(records_sort_as_qsort_sorts_them)
{
  static const size_t counts[] = {0, 1, 32, 33, 1000, 70000};
  Random random = RandomFor(3, 0, 0);
  for (size_t trial = 0; trial < 4 * PETSC_STATIC_ARRAY_LENGTH(counts); trial++) {
    const size_t count = counts[trial / 4], width = 2 + trial % 4;
    uint64_t *ours, *theirs;
    key_words = (int)width - 1;
    OK(PetscMalloc2(count * width + 1, &ours, count * width + 1, &theirs));
    for (size_t i = 0; i < count * width; i++) {
      const uint64_t bits = RandomBits(&random);
      ours[i] = theirs[i] =
          i % width == width - 1 ? i : bits >> (i % 3 ? 63 - bits % 3 : bits % 64);
    }
    OK(SortRecords(ours, count, (int)width, key_words));
    qsort(theirs, count, width * sizeof *theirs, CompareRecords);
    assert_memory_equal(ours, theirs, count * width * sizeof *ours);
    OK(PetscFree2(ours, theirs));
  }
}

/* A record is its number, again and again. They are filed by it modulo 7, and then modulo 3. */
TEST(bins_keep_their_order_and_use_their_memory_again)
{
  enum { COUNT = 40 * RECORDS_PER_BIN_RUN + 5 };
  for (size_t width = 2; width <= 4; width++) {
    Bins bins = {.width = width};
    Buffer taken = {0};
    OK(BinsOpen(&bins, 8));
    for (uint64_t i = 0; i < COUNT; i++) OK(BinsAdd(&bins, i % 7, (uint64_t[]){i, i, i, i}));
    OK(BinsClose(&bins));
    const size_t slabs = bins.slabs.size;
    OK(BinsOpen(&bins, 3));
    for (size_t run = 0, bin = 0; run < BinsRunCount(&bins); bin++) {
      OK(BinsTake(&bins, &run, &taken));
      const uint64_t *words = (const uint64_t *)taken.data;
      assert_int_equal(taken.size / sizeof *words, (COUNT + 6 - bin) / 7 * width);
      for (size_t i = 0; i < taken.size / sizeof *words; i++) {
        assert_int_equal(words[i], i / width * 7 + bin);
        if (i % width == 0) OK(BinsAdd(&bins, words[i] % 3, words + i));
      }
    }
    OK(BinsClose(&bins));
    assert_int_equal(bins.count, COUNT);
    assert_int_equal(bins.slabs.size, slabs);
    OK(BufferFree(&taken));
    OK(BinsFree(&bins));
  }
}

TEST(plain_fields_are_what_the_scanner_makes_of_them)
{
  enum { MOST = 4 };
  static const char *const pieces[] = {"a",    "b",        "7",       "node_with_a_long_name",
                                       "a",    "b",        ",",       ",",
                                       ",",    " ",        " ",       "\t",
                                       "\"",   "\"x y\"",  "\"p,q\"", "#",
                                       "%",    "{",        "!",       "$",
                                       ";",    "\xC2\xA0", "\x1A",    "\r",
                                       "\x7F", "-"};
  Random random = RandomFor(5, 0, 0);
  NameDecoder decoder = {0};
  int taken = 0;
  for (int trial = 0; trial < 60000; trial++) {
    char text[256] = "";
    int length = 0;
    for (uint64_t left = RandomBits(&random) % 8; left > 0; left--)
      length += snprintf(text + length, 32, "%s",
                         pieces[RandomBits(&random) % PETSC_STATIC_ARRAY_LENGTH(pieces)]);
    text[length++] = '\n';
    Scanner fast = {.path = "", .dialect.remarks = REMARKS_ANY, .at = text, .end = text + length};
    DialectSetSeparator(&fast.dialect, (const char *[]){",", " ", "\t", ";"}[trial % 4]);
    Scanner slow = fast;
    Field plain[MOST], fields[MOST], name;
    const int count = TakePlainFields(&fast, plain, MOST);
    assert_true(count || fast.at == text);
    if (!count) continue;
    taken++;
    assert_true(NextRecord(&slow));
    assert_int_equal(TakeFields(&slow, fields, MOST), count);
    assert_true(slow.at == fast.at && slow.line == fast.line);
    for (int i = 0; i < count; i++) {
      OK(DecodeName(&decoder, &slow, fields[i], &name));
      assert_true(!slow.fault.code && FieldsEqual(name, plain[i]) &&
                  fields[i].quoted == plain[i].quoted);
    }
  }
  ASSERT_IN_RANGE(taken, 5000, 40000);
  OK(NameDecoderFree(&decoder));
}

TEST(varints_read_back)
{
  uint8_t bytes[3 * 64 * LONGEST_VARINT], *end = bytes;
  const uint8_t *at = bytes;
  for (int i = 0; i < 3 * 64; i++)
    end = VarintPut(end, (UINT64_C(1) << i / 3) + (uint64_t)(i % 3) - 1);
  for (int i = 0; i < 3 * 64; i++)
    assert_true(VarintTake(&at) == (UINT64_C(1) << i / 3) + (uint64_t)(i % 3) - 1);
  assert_ptr_equal(at, end);
}

TEST(packed_bits_read_back)
{
  Random random = RandomFor(7, 0, 0);
  for (int turn = 0; turn < 57 * PACKED_RUN; turn++) {
    const int width = turn / PACKED_RUN, count = 1 + turn % PACKED_RUN;
    uint64_t numbers[PACKED_RUN] = {(UINT64_C(1) << width) - 1}, back[PACKED_RUN];
    uint8_t bytes[1 + sizeof numbers + PACKED_SLACK] = {0};
    for (int i = 1; i < count; i++) numbers[i] = RandomBelow(&random, numbers[0] + 1);
    assert_ptr_equal(PackBits(numbers, count, bytes), bytes + 1 + (count * width + 7) / 8);
    assert_ptr_equal(UnpackBits(bytes, count, back), bytes + 1 + (count * width + 7) / 8);
    assert_memory_equal(back, numbers, (size_t)count * sizeof *back);
  }
}

TEST(a_stride_takes_each_number_once)
{
  for (size_t count = 0; count < 200; count++) {
    bool taken[200] = {false};
    size_t steps = 0;
    Stride stride = StrideOver(count, world.rank);
    for (size_t number; StrideNext(&stride, &number); steps++) {
      assert_true(number < count && !taken[number]);
      taken[number] = true;
    }
    assert_int_equal(steps, count);
  }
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

typedef struct {
  int64_t count, next, rounds, received, expected[8];
} Counting;

/* All go to the last rank. */
static PetscErrorCode PutNumbers(Exchange *exchange, void *state, bool *more)
{
  Counting *self = state;
  for (; self->next < self->count && !ExchangeIsFull(exchange); self->next++)
    OK(ExchangePut(exchange, world.ranks - 1, &self->next, sizeof self->next));
  *more = self->next < self->count;
  self->rounds++;
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeNumbers(const Parcel *parcel, void *state)
{
  Counting *self = state;
  ASSERT_IN_RANGE(parcel->size, 1, EXCHANGE_ROUND_BYTES);
  for (size_t i = 0; i < parcel->size / sizeof(int64_t); i++, self->received++)
    assert_true(((const int64_t *)parcel->data)[i] == self->expected[parcel->source]++);
  return PETSC_SUCCESS;
}

static PetscErrorCode Echo(const Parcel *questions, Exchange *answers, void *state)
{
  (void)state;
  return ExchangePut(answers, questions->source, questions->data, questions->size);
}

TEST(an_exchange_delivers_everything_in_bounded_parcels)
{
  Counting self = {.count = 400000 * (int64_t)(world.ranks - world.rank)};
  OK(ExchangeAll(&world, PutNumbers, TakeNumbers, &self));
  assert_true(self.rounds > 1);
  assert_int_equal(self.received,
                   world.rank == world.ranks - 1 ? 200000 * world.ranks * (world.ranks + 1) : 0);
}

TEST(every_question_is_answered_in_order)
{
  Counting self = {.count = 400000 * (int64_t)(world.ranks - world.rank)};
  OK(ExchangeQuestions(&world, PutNumbers, Echo, TakeNumbers, &self));
  assert_int_equal(self.received, self.count);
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
  if (world.rank != 0) skip();
  (void)snprintf(mount, sizeof mount, "%s", ScratchPath("."));
  OK(mkdir(ScratchPath("job"), 0700));
  OK(mkdir(ScratchPath("job/step"), 0700));
  OK(mkdir(ScratchPath("memory"), 0700));
  OK(mkdir(ScratchPath("memory/job"), 0700));
  WriteScratch("job/step/memory.max", "max\n");
  WriteScratch("job/memory.max", "1000\n");
  WriteScratch("job/memory.stat", "anon_thp 5\nanon 300\nfile 600\nshmem_thp 7\nshmem 50\n");
  WriteScratch("memory/job/memory.limit_in_bytes", "500\n");
  WriteScratch("memory/job/memory.stat", "rss 1\nshmem 2\ntotal_rss 100\ntotal_shmem 30\n");
  WriteScratch("version2", "0::/job/step\n");
  WriteScratch("version1", "5:cpu:/other\n4:memory:/job\n0::/\n");
  assert_true(CgroupHeadroom(ScratchPath("version2"), mount) == 650);
  assert_true(CgroupHeadroom(ScratchPath("version1"), mount) == 370);
  assert_true(isinf(CgroupHeadroom(ScratchPath("absent"), mount)));
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(reals_read_back_exactly),
      cmocka_unit_test(long_decimals_round_as_strtod_does),
      cmocka_unit_test(whole_numbers_are_exact_or_refused),
      cmocka_unit_test(fast_digits_stop_at_every_other_byte),
      cmocka_unit_test(an_id_set_numbers_its_members_in_order),
      cmocka_unit_test(records_sort_as_qsort_sorts_them),
      cmocka_unit_test(bins_keep_their_order_and_use_their_memory_again),
      cmocka_unit_test(plain_fields_are_what_the_scanner_makes_of_them),
      cmocka_unit_test(varints_read_back),
      cmocka_unit_test(packed_bits_read_back),
      cmocka_unit_test(a_stride_takes_each_number_once),
      cmocka_unit_test(samples_are_cut_evenly),
      cmocka_unit_test(an_exchange_delivers_everything_in_bounded_parcels),
      cmocka_unit_test(every_question_is_answered_in_order),
      cmocka_unit_test(the_tightest_control_group_counts)};
  return RUN_TESTS(argc, argv, tests);
}
