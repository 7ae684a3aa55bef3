/* Turns references into tables, and applies them to frames. Levels are in sensor codes. */
#pragma once

#include "../base/meta-update.h"
#include "common/raw-frame.h"
#include "kernels/base/workers.h"
#include "reference.h"

typedef struct {
  RawFormat format;
  ShadingReference *dark, *white; /* one may be NULL */
  double black; /* the stream's */
  double file_black; /* where black lies in references from files; negative: as in the stream */
  double target; /* 0: automatic */
  guint pedestal;
  double dead_threshold;
  double assumed_black; /* by the references' files, for a stream that states none */
  double color_offsets[4]; /* of R, Gr, Gb and B from `black`; they count without `dark` */
} ShadingSetup;

typedef struct {
  guint n_dead;
  double clipped_share; /* of the white reference */
  double mean_gain;
  double white_offset; /* how far white has moved against dark since the dead were found */
} ShadingReport;

typedef struct ShadingCorrector ShadingCorrector;

/* Fails if the white reference shows no light. Keeps no pointer to the references. */
ShadingCorrector *shading_corrector_new (const ShadingSetup *setup, GError **error);
void shading_corrector_free (ShadingCorrector *corrector);

/* Takes the target, pedestal and black level of a setup that is otherwise the same, and leaves the
 * tables as they are. FALSE, with nothing changed, if it needs new tables. */
gboolean shading_corrector_tune (ShadingCorrector *corrector, const ShadingSetup *setup);

const ShadingReport *shading_corrector_report (const ShadingCorrector *corrector);

/* `black` is this frame's level, which counts without a dark reference or with `file_black`.
 * `white` is that of `in`, and the result that of `out`. */
WhiteLevels shading_corrector_run (ShadingCorrector *corrector, RawWorkers *workers,
    const RawFrame *in, RawFrame *out, double black, WhiteLevels white);

/* Forgets where earlier frames were clipped. */
void shading_corrector_reset (ShadingCorrector *corrector);
