/* Finding and repairing bad pixels. Every decision rests on the untouched frame, so the result is
 * the same for any order of rows and any number of threads. */
#pragma once

#include "../base/workers.h"
#include "classifier.h"
#include "levels.h"
#include "screen.h"
#include "prefilter.h"
#include "sieve.h"

typedef struct {
  int step; /* 2 for a Bayer mosaic, else 1 */
  int green_parity; /* of x + y at the green pixels of a mosaic */
  int shift; /* low bits of a sample that are not part of the code */
  guint32 white; /* the sample of full scale */
  gboolean detect;
  gboolean mark; /* write `white` in place of a repair */
  gint64 hot, cold; /* thresholds in samples; negative for automatic */
  RawLevels levels;
  guint32 bottom, top; /* the samples that the networks take for zero and full scale */
  RawScreenLimits limits;
  RawScreenFunc *screen;
  RawSieveFunc *sieve;
  RawPrefilterFunc *prefilter;
  RawClassifierFunc *classify;
  const guint8 *known; /* NULL, or a bit for each pixel: set for those known to be bad */
} RawDefectRule;

/* Fills in the functions. */
void raw_defect_rule_set_path (RawDefectRule *rule, int sample_bytes, RawPath path);

/* Fills in `levels`, `bottom`, `top` and `limits` for a plane. */
void raw_defect_rule_adapt (RawDefectRule *rule, const RawPlane *plane);

/* A mask has this many bytes, the last few for reading it in words. */
#define RAW_DEFECT_MASK_BYTES(width, height) ((gsize) (width) * (height) / 8 + 9)

static inline gboolean
raw_defect_is_known (const guint8 *known, int width, int x, int y)
{
  gsize bit = (gsize) y * width + x;

  return known && known[bit / 8] >> bit % 8 & 1;
}

/* The scratch memory for planes of one width. */
typedef struct RawCorrector RawCorrector;

RawCorrector *raw_corrector_new (int width, RawWorkers *workers);
gboolean raw_corrector_fits (const RawCorrector *corrector, int width, const RawWorkers *workers);
void raw_corrector_free (RawCorrector *corrector);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (RawCorrector, raw_corrector_free)

/* Gives the number of pixels corrected. The planes may be one. */
guint raw_corrector_run (
    RawCorrector *corrector, const RawDefectRule *rule, const RawPlane *in, const RawPlane *out);
