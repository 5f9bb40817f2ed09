/* The numbers in fields, as people write them. What converts records a fault on a bad field. */
#ifndef MLPR_IO_TEXT_VALUES_H
#define MLPR_IO_TEXT_VALUES_H

#include "io/text/scanner.h"

/* With a decimal point or a decimal comma. */
bool FieldIsNumber(Field field);
bool FieldIsWhole(Field field, uint64_t *value);
/* The comma of "0,5" or the point of "1,200.5", which can mean nothing else; otherwise NUL. */
char ShownDecimalMark(Field field);
/* As in "007". */
bool HasLeadingZero(Field field);

/* Also with marks between the thousands, as "1,200.5" or "1'200". An IP address can look the same.
 */
bool FieldIsAmount(Field field);
/* What programs write for a missing value, such as "NA". */
bool FieldIsMissing(Field field);
/* A long whole number in floating point, such as "1.23457E+17", which has lost its last digits. */
bool FieldIsRounded(Field field);
/* Neither letters nor digits, as an arrow. */
bool FieldIsPunctuation(Field field);
/* Three groups of digits with the same mark between, as 2024-05-01 or 12:30:00, and no fourth. */
bool FieldIsDate(Field field);
/* How many more it opens than it closes. */
int OpenBrackets(Field field);
/* Without the brackets and single quotes at its ends. */
Field StripBrackets(Field field);
/* The number that ends the field, and the length of what comes before it. */
bool SplitOffNumber(Field field, size_t *stem, uint64_t *number);

bool FieldToIndex(Scanner *scanner, Field field, uint64_t *index);
/* Refuses "1,234", unless the file shows what its commas mean. */
bool FieldToReal(Scanner *scanner, Field field, double *value);
/* Finite and not negative. */
bool FieldToWeight(Scanner *scanner, Field field, double *weight);

/* For the fast path: reads a weight that follows a separator at `at` and ends the line, if it is
   valid and can mean only one thing. Returns the line's end, or NULL. */
const char *ScanPlainWeight(const Scanner *scanner, const char *at, double *weight);

#endif
