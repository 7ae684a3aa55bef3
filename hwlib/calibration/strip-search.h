/* Searches that the host makes for offsets and gains, on all channels at once. */
#pragma once

#include "calibration/strip.h"

/* Brings a code for each channel to the controls. Does nothing if `*error` is already set. */
typedef void (*StripSetter) (Strip *strip, const int codes[N_CHANNELS], GError **error);

typedef struct {
  int min_code, max_code;
  StripSetter set;
  /* Codes by which the last frame's black is too high. It rises with the DAC's code. */
  double (*get_excess) (Strip *strip, int channel);
} OffsetSearch;

/* Finds the lowest codes with no negative excess, or else the highest. They are left in force, and
 * measured. */
gboolean strip_search_offsets (
    Strip *strip, const OffsetSearch *search, int codes[N_CHANNELS], GError **error);

typedef struct {
  int max_code;
  double (*get_gain) (int code); /* rises with the code */
  StripSetter set;
  gboolean (*adjust_black) (Strip *strip, GError **error);
  double white_codes; /* what the strongest pixel should come just under */
} GainSearch;

/* Black is adjusted again after every change of gain. */
gboolean strip_search_gains (Strip *strip, const GainSearch *search, GError **error);

#define OFFSET_TROUBLE \
  "the offset DAC cannot bring black to its target. Check the sensor's output, the clamp, and " \
  "black-pixels and dummy-pixels."
#define DIM_TROUBLE \
  "white is too dim at the highest gain. Check the lamp and that input, or lower the line rate."
#define BRIGHT_TROUBLE \
  "white is too bright at the lowest gain. Dim the lamp, or raise the line rate."
