/* rawlinearize's formats. A curve may come with any frame, so the caps that it offers do not depend
 * on one: only the choice among them does. */
#pragma once

#include "common/raw-format.h"

typedef struct {
  gboolean has_curve;
  gboolean inverse;
  int wide_bits; /* what the unscaled results need */
} LinearizePreference;

/* Every format with the same colours as one of `caps`. */
GstCaps *linearize_other_caps (GstCaps *caps);

/* Picks the output among `allowed`. `peer` is all that downstream takes, in its own order. */
GstCaps *linearize_choose_caps (
    GstCaps *in_caps, GstCaps *allowed, GstCaps *peer, const LinearizePreference *preference);
