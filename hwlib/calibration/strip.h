/* A scanner's calibration strips, as each of the front end's channels sees them. */
#pragma once

#include "calibration/run.h"

/* Channel 2 c serves colour c. Channel 2 c + 1 serves its odd pixels, in six-channel mode. */
#define N_CHANNELS 6
#define N_COLORS 3

#define FOR_EACH_CHANNEL(strip, channel) \
  for (int channel = 0; channel < N_CHANNELS; channel++) \
    if ((strip)->used & 1U << channel)

/* In codes. Each pixel is first averaged over the lines. */
typedef struct {
  double mean, lowest, highest;
  double noise; /* from line to line; the mean of the pixels' sigmas, which dust hardly moves */
} Levels;

typedef struct {
  CalibrationRun *run;
  ImagerFormat format; /* the user's line and line rate, in short frames with the black pixels */
  guint used; /* a bit for each channel that the colour mode uses */
  gboolean paired; /* six-channel mode */
  int first_pixel; /* the frame's, in the sensor's line, whose parity picks the channel */
  double full_scale;
  ImagerView view;
  int coarse[N_CHANNELS]; /* the coarse DACs' codes, which a fine search builds on */
  Levels black[N_CHANNELS], white[N_CHANNELS]; /* of the last frame */
} Strip;

gboolean strip_init (Strip *self, CalibrationRun *run, GError **error);
gboolean strip_show_white (Strip *self, GError **error);
/* Where nobody can arrange the view, the masked pixels have to do. */
gboolean strip_show_dark (Strip *self, GError **error);
/* Measures the next frame of the running stream. */
gboolean strip_watch (Strip *self, GError **error);
/* Measures the first frame of a new stream, so that no line is older than the controls. */
gboolean strip_measure (Strip *self, GError **error);

/* Holds the value within the control's range. Does nothing if `*error` is already set. */
void strip_set (Strip *self, ImagerControlId id, double value, GError **error);
/* Makes a finding of what the chip achieved. */
void strip_keep (Strip *self, ImagerControlId id);

/* Passes if `channels`, a set of bits, is empty. Else fails, with their names before `trouble`. */
gboolean strip_check (Strip *self, guint channels, const char *trouble, GError **error);
/* From a frame of the white strip at about unity gain. */
gboolean strip_check_lamp (Strip *self, GError **error);

/* How far the strongest white pixel lies above black. */
static inline double
strip_get_span (const Strip *self, int channel)
{
  return self->white[channel].highest - self->black[channel].mean;
}
