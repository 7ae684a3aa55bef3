/* The tables that corrector.c makes and corrector-run.c applies. */
#pragma once

#include "../base/hot-area.h"
#include "corrector.h"
#include "dead-pixels.h"
#include "kernels/base/kernels.h"

struct ShadingCorrector {
  RawShadingKernels kernels;
  ShadingReference *darks, *gains; /* in the kernel's units; gains for a target of 1 */
  GArray *dead[RAW_MAX_PLANES]; /* NULL without a white reference */
  RawHotPixels *hot[RAW_MAX_PLANES];
  /* For a dark reference of columns: each band repairs a row at a time, of either parity. */
  RawHotPixels *hot_rows[RAW_MAX_THREADS][RAW_MAX_PLANES][2];
  gboolean follows_black;
  double means[4]; /* each colour's response; -1 if it is absent */
  double least_responses[4]; /* of each colour's live pixels */
  double white_base; /* white_base_of () when the tables were made */
  double targets[4];
  guint pedestal;
  double last_white; /* of the last frame's input; 0 if there is none to go by */
  double last_clip; /* of its output, above the pedestal */
  ShadingReport report;
};

/* Both greens count as one colour, so that their imbalance goes too. */
static inline int
color_at (const RawFormat *format, int plane, int x, int y)
{
  const int color = raw_format_color_at (format, plane, x, y);

  return color == 2 ? 1 : color;
}
