/* Standard input has a row for each solve, with tabs between the cells. A row's last cell is the
   path of a report. The header's last cell lists the keys that are to take its place:

     alpha   converged,evaluations           alpha   converged   evaluations
     0.85    first.json               ->     0.85    true        31
     0.99    absent.json                     0.99                                               */
#include "cli/table.h"

#include "cli/console.h"

#include <errno.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static const char status_column[] = "exit_status";

static int Complain(int status, const char *what, const char *path, const char *cause)
{
  (void)fprintf(stderr, "mlpr: error: %s%s: %s\n", what, path, cause);
  return status;
}

static const json_t *FindKey(const json_t *report, const char *key)
{
  const json_t *value = json_object_get(report, key);
  if (!value) value = json_object_get(json_object_get(report, "seconds"), key);
  return value ? value : json_object_get(json_object_get(report, "settings"), key);
}

/* As JSON has it, so that no text can break a row. */
static void PrintValue(const json_t *value, FILE *table)
{
  if (value) (void)json_dumpf(value, table, JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
}

/* NULL unless the solve has ended by itself. Then only its job knows what became of it. */
static const char *StatusOf(const json_t *report)
{
  const char *reason = json_string_value(json_object_get(report, "reason"));
  if (!reason || strstr(reason, "signal")) return NULL;
  return json_is_true(json_object_get(report, "converged")) ? "0" : "3";
}

/* Cuts the row's cells apart, in place. Returns how many there are. */
static int SplitCells(char *row, char separator)
{
  int count = 1;
  row[strcspn(row, "\r\n")] = '\0';
  for (char *at = row; (at = strchr(at, separator)); count++) *at++ = '\0';
  return count;
}

static char *CellAt(char *cells, int place)
{
  while (place-- > 0) cells += strlen(cells) + 1;
  return cells;
}

typedef struct {
  char *cells, *keys;
  int copied, key_count; /* the first is of the columns before the last */
} Header;

static int PrintRow(const Header *header, char *row, FILE *table)
{
  if (SplitCells(row, '\t') != header->copied + 1)
    return Complain(EXIT_BAD_INPUT, "the row that starts with ", row,
                    "it does not have as many cells as the header");
  const char *path = CellAt(row, header->copied);
  json_error_t error;
  const bool exists = access(path, F_OK) == 0;
  json_t *report = exists ? json_load_file(path, 0, &error) : NULL;
  if (exists && !report) return Complain(EXIT_BAD_INPUT, "cannot read ", path, error.text);
  for (int column = 0; column < header->copied; column++) {
    const bool is_status = strcmp(CellAt(header->cells, column), status_column) == 0;
    (void)fprintf(table, "%s\t",
                  is_status && StatusOf(report) ? StatusOf(report) : CellAt(row, column));
  }
  int status = EXIT_SUCCESS;
  for (int place = 0; place < header->key_count && !status; place++) {
    const char *key = CellAt(header->keys, place);
    if (report && !FindKey(report, key))
      status = Complain(EXIT_BAD_INPUT, "a report has no key ", key, path);
    PrintValue(FindKey(report, key), table);
    (void)fputc(place + 1 < header->key_count ? '\t' : '\n', table);
  }
  json_decref(report);
  return status;
}

static int PrintTable(FILE *table)
{
  Header header = {0};
  char *row = NULL;
  size_t header_size = 0, row_size = 0;
  int status = EXIT_SUCCESS;
  if (getline(&header.cells, &header_size, stdin) < 0) {
    status = Complain(EXIT_BAD_INPUT, "standard input", "", "it has no header");
  } else {
    header.copied = SplitCells(header.cells, '\t') - 1;
    header.keys = CellAt(header.cells, header.copied);
    header.key_count = SplitCells(header.keys, ',');
    for (int place = 0, last = header.copied + header.key_count - 1; place <= last; place++)
      (void)fprintf(table, "%s%c", CellAt(header.cells, place), place < last ? '\t' : '\n');
  }
  while (!status && getline(&row, &row_size, stdin) >= 0) status = PrintRow(&header, row, table);
  free(row);
  free(header.cells);
  return status;
}

/* The old table stays unless the new one is whole. */
static int ReplaceTable(const char *path)
{
  char part[PETSC_MAX_PATH_LEN];
  struct timespec now;
  (void)clock_gettime(CLOCK_REALTIME, &now);
  (void)snprintf(part, sizeof part, "%s.%ld-%ld.part", path, (long)getpid(), now.tv_nsec);
  FILE *table = fopen(part, "wxe");
  if (!table) return Complain(EXIT_FAILURE, "cannot write ", path, strerror(errno));
  int status = PrintTable(table);
  int error = fflush(table) != 0 || ferror(table) || fsync(fileno(table)) != 0 ? errno : 0;
  if (fclose(table) != 0 && !error) error = errno;
  if (!status && !error && rename(part, path) != 0) error = errno;
  if (!status && error) status = Complain(EXIT_FAILURE, "cannot write ", path, strerror(error));
  if (status) (void)unlink(part);
  return status;
}

int TableCommand(const Arguments *arguments)
{
  const char *path = NULL;
  struct stat file;
  if (arguments->option_count == 1 && strcmp(arguments->options->name, "-mlpr_output") == 0)
    path = arguments->options->value;
  if (arguments->petsc_count > 1 || (arguments->option_count > 0 && !path))
    return Complain(EXIT_BAD_INPUT, "table", "", "its only option is --output");
  if (path && lstat(path, &file) == 0 && !S_ISREG(file.st_mode))
    return Complain(EXIT_BAD_INPUT, "cannot replace ", path,
                    "it is no plain file; leave out --output, and redirect the table there");
  return path ? ReplaceTable(path) : PrintTable(stdout);
}
