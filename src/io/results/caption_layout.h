/* How a file of --labels is written: as rows of a node and its caption, or as a caption on each
 * line. */
#ifndef MLPR_IO_RESULTS_CAPTION_LAYOUT_H
#define MLPR_IO_RESULTS_CAPTION_LAYOUT_H

#include "io/text/input.h"

typedef struct {
  bool has_nodes; /* in a column; otherwise a line's number tells the node */
  int node_column, caption_column;
  int width; /* of the first row */
  bool has_header;
} CaptionLayout;

/* Collective. Also sets the input's dialect, and makes it start below any header. */
PetscErrorCode ChooseCaptionLayout(TextInput *input, bool has_names, CaptionLayout *layout);
/* Takes those two from the scanner's line, of a file that has nodes. Gives false after a fault. */
bool TakeCaptionRow(const CaptionLayout *layout, Scanner *scanner, Field *node, Field *caption);

#endif
