/* What the stress tests of the filters share. */
#pragma once

#include <gst/check/gstcheck.h>
#include <math.h>

#include "test-support.h"

typedef enum {
  BLACK_LEVEL,
  BAD_PIXEL,
  LINEARIZE,
  SHADING,
  DEVELOP,
  N_FILTERS
} Filter;

/* Each filter, with settings that give it work on frames of any size and format. */
extern const char *const busy_filters[N_FILTERS];

/* Caps without a size: each format of the manual, and the alignments of mono. */
#define N_FORMATS 49
char *format_caps (int index);
char *sized_caps (int index, int width, int height);

GstHarness *busy_harness_new (Filter filter, const char *caps);
/* Has rawshading take its white from the next frame. Other filters need nothing. */
void renew_reference (GstHarness *h);

gsize count_samples (const RawFormat *format);
/* Codes from the middle half of the range, shifted as the format says. */
guint32 *noise_samples (const RawFormat *format, guint32 seed);
GstBuffer *noise_buffer (const RawFormat *format, guint32 seed);
/* The same, dark in the first three columns and the first row, to serve as black margins. */
GstBuffer *bordered_noise_buffer (const RawFormat *format, guint32 seed);

/* A frame's samples without padding, as guint32; for RGB, its bytes. */
GBytes *frame_values (GstCaps *caps, GstBuffer *buffer);
/* Pushes `buffer`, which it takes, and gives the values of the output. */
GBytes *output_values (GstHarness *h, GstBuffer *buffer);

/* The names of the properties that a filter adds and a user can set. Free only the array. */
GPtrArray *setting_names (GstElement *element);
GstElement *element_new (const char *description);
gboolean same_setting (GstElement *a, GstElement *b, const char *name);

/* Two descriptions of each filter, and last of rawframeparse, that differ in every setting. Any mix
 * of the two is valid for CONTRAST_CAPS. */
#define CONTRAST_CAPS "video/x-bayer,format=rggb12le,width=24,height=16"
char *contrasting_description (int filter, int side);
