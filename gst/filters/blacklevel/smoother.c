#include "smoother.h"

#include <math.h>

#include "common/frame-meta.h"

/* A step in exposure or gain by more than this share starts the smoothing afresh. */
#define JUMP 0.05
/* Whole codes are subtracted, so a level near a half would make the picture flicker by one. The
 * code in use stays until the level is this far from it. */
#define HOLD_CODES 0.75

static gboolean
has_jumped (GstBuffer *buffer, const char *field, double *last)
{
  double before = *last;

  return frame_meta_get_double (buffer, field, last) && fabs (*last - before) > JUMP * before;
}

void
black_smoother_add (
    BlackSmoother *self, GstBuffer *buffer, const double measured[4], double smoothing)
{
  const gboolean new_exposure = has_jumped (buffer, FRAME_META_EXPOSURE, &self->exposure_us);
  const gboolean new_gain = has_jumped (buffer, FRAME_META_GAIN, &self->gain);
  const double past = self->has_history && !new_exposure && !new_gain ? smoothing : 0;

  for (int i = 0; i < 4; i++) {
    self->levels[i] = measured[i] + past * (self->levels[i] - measured[i]);
    if (past == 0 || fabs (self->levels[i] - round (self->applied[i])) > HOLD_CODES)
      self->applied[i] = self->levels[i];
  }
  self->has_history = TRUE;
}
