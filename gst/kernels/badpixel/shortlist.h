/* Chooses the suspects that the classifier has time for. Each group of rows has its own budget, so
 * the choice does not depend on how threads share the frame. */
#pragma once

#include "defects.h"

#define RAW_GROUP_ROWS 32

typedef struct {
  guint16 x, y;
} RawPlace;

typedef struct {
  /* The results: those for the classifier, and plain defects that it has no time for. */
  RawPlace *chosen, *spare;
  int n_chosen, n_spare;

  guint16 *columns; /* room for a row */

  /* Those that pass the screen, in raster order. The last of them wait in `batch`. */
  RawPlace *places;
  RawSieveResults sifted;
  RawSieveBatch batch;
  int n_screened;

  /* Those of them that the prefilter sees, and those of these that are chosen. */
  int *scored, *best;
  RawRank *ranks;
} RawShortlist;

void raw_shortlist_init (RawShortlist *list, int width);
void raw_shortlist_clear (RawShortlist *list);

/* For at most RAW_GROUP_ROWS rows. Known defects are left out. */
void raw_shortlist_fill (RawShortlist *list, const RawDefectRule *rule, const RawPlane *plane,
    int first_row, int end_row);
