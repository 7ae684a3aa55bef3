/* The pixel side of rawblacklevel: measures a frame's margins, and subtracts levels from it.
 * Levels are in sensor codes, as <R, Gr, Gb, B>. */
#pragma once

#include "../base/meta-update.h"
#include "common/raw-frame.h"
#include "kernels/base/workers.h"
#include "pnm/pnm.h"

typedef struct {
  RawFormat format;
  RawMargins margins;
  gboolean crop;
  gboolean per_row;
  guint32 pedestal;
  gboolean rescale; /* so that white becomes full scale */
  const PnmImage *dark; /* NULL, or one that passed black_dark_frame_check (); it has to stay */
  RawWorkers *workers;
} BlackSetup;

typedef struct BlackSubtractor BlackSubtractor;

gboolean black_dark_frame_check (const PnmImage *dark, const RawFormat *format, GError **error);

BlackSubtractor *black_subtractor_new (const BlackSetup *setup);
/* Takes a setup that needs no new tables. FALSE, with nothing changed, for any other. */
gboolean black_subtractor_tune (BlackSubtractor *subtractor, const BlackSetup *setup);
void black_subtractor_free (BlackSubtractor *subtractor);

/* Needs margins. */
void black_subtractor_measure (BlackSubtractor *subtractor, const RawFrame *in, double levels[4]);

/* Until the next measurement, per_row takes no offsets from the margins. */
void black_subtractor_discard_rows (BlackSubtractor *subtractor);

/* The dark frame's own levels: those of its margins if there are any, else its means. */
const double *black_subtractor_dark_levels (const BlackSubtractor *subtractor);

/* The factor by which rescaling stretches what lies above `level`. */
double black_subtractor_gain (const BlackSubtractor *subtractor, double level, double white);

/* A dark frame is first moved from its own levels to these. With per_row, `in` has to be the frame
 * that was measured last. `white` is that of `in`, and the result that of `out`. */
WhiteLevels black_subtractor_run (BlackSubtractor *subtractor, const RawFrame *in, RawFrame *out,
    const double levels[4], WhiteLevels white);
