/* Chooses the suspects that the classifier has time for. Each group of rows has its own budget, so
 * the choice does not depend on how threads share the frame. */
#pragma once

#include "defects.h"

#define RAW_GROUP_ROWS 32

typedef struct {
  guint16 x, y;
  guint32 median; /* of its four nearest neighbours */
  gboolean is_plain; /* it stands alone, far from its neighbours */
} RawSuspect;

typedef struct {
  guint16 *columns; /* room for a row */
  RawSuspect *suspects; /* in raster order */
  guint64 *keys, *scratch;
  int n, n_plain;
  gboolean is_crowded; /* with plain defects, which then are repaired even beyond the budget */
  guint64 least_key; /* of the suspects that are within the budget */
} RawShortlist;

void raw_shortlist_init (RawShortlist *list, int width);
void raw_shortlist_clear (RawShortlist *list);

/* For at most RAW_GROUP_ROWS rows. Known defects are left out. */
void raw_shortlist_fill (RawShortlist *list, const RawDefectRule *rule, const RawPlane *plane,
    int first_row, int end_row);
