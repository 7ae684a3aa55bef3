/* What a DNG tells other programs about a frame: its levels, curve, margins and colour. */
#pragma once

#include "common/raw-frame.h"

/* The white balance of a stream whose meta has none. Starts zeroed. */
typedef struct {
  gboolean is_found;
  double red_gain, blue_gain;
} DngBalance;

typedef struct {
  guint32 active[4]; /* top, left, bottom, right */
  guint32 masked[4][4]; /* likewise */
  int n_masked;
  GArray *table; /* of guint16; NULL without a curve */
  float black[4]; /* after the table; for the first 2x2 pixels */
  guint32 white; /* after the table */
  float neutral[3], xyz_to_camera[9];
  double exposure_us; /* 0 if unknown */
} DngTags;

/* For samples that are stored shifted right by `dropped_bits`. `tags` starts zeroed. */
gboolean dng_tags_describe (
    DngTags *tags, const RawFrame *frame, int dropped_bits, DngBalance *balance, GError **error);

void dng_tags_clear (DngTags *tags);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (DngTags, dng_tags_clear)
