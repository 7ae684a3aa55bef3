/* ImagerFrameMeta: what one frame was taken with. docs/formats.md describes the fields. */
#pragma once

#include <gst/gst.h>

#define FRAME_META_NAME "ImagerFrameMeta"

#define FRAME_META_SEQUENCE "sequence" /* guint64 */
#define FRAME_META_EXPOSURE "exposure" /* double, microseconds */
#define FRAME_META_GAIN "gain" /* double */
#define FRAME_META_BLACK_LEVEL "black-level" /* double, sensor codes */
#define FRAME_META_BLACK_LEVELS "black-levels" /* array of doubles: R, Gr, Gb, B */
#define FRAME_META_WHITE_LEVEL "white-level" /* double, sensor codes, black included */
#define FRAME_META_HEADROOM "headroom" /* double, a factor */
#define FRAME_META_BLACK_SUBTRACTED "black-subtracted" /* boolean */
#define FRAME_META_BREAKPOINTS "breakpoints" /* string, "code:linear,..." */
#define FRAME_META_CURVE_ORIGIN "curve-origin" /* string, "nominal" or "measured" */
#define FRAME_META_RED_GAIN "red-gain" /* double, as shot; green is 1 */
#define FRAME_META_BLUE_GAIN "blue-gain" /* double */
#define FRAME_META_COLOR_MATRIX "color-matrix" /* array of 9 doubles */
#define FRAME_META_WHITE_CURVE "white-curve" /* array of doubles: kelvin, R/G, B/G, ... */
#define FRAME_META_SETTLING "settling" /* boolean */

#define FRAME_META_MAX_WHITES 64

/* A white surface under one light, as the camera sees it. */
typedef struct {
  double temperature_k;
  double red, blue; /* over green */
} FrameMetaWhite;

/* Call it from class_init, so that applications can add the meta. Any number of calls is fine. */
void frame_meta_register (void);

/* NULL if the buffer has none. */
const GstStructure *frame_meta_get (GstBuffer *buffer);
/* Adds the meta if it is missing. This and the setters need a writable buffer. */
GstStructure *frame_meta_ensure (GstBuffer *buffer);

/* Where the meta or the field is absent these give FALSE or NULL, and leave `value` alone. */
gboolean frame_meta_get_uint64 (GstBuffer *buffer, const char *field, guint64 *value);
gboolean frame_meta_get_double (GstBuffer *buffer, const char *field, double *value);
gboolean frame_meta_get_boolean (GstBuffer *buffer, const char *field, gboolean *value);
const char *frame_meta_get_string (GstBuffer *buffer, const char *field);
/* R, Gr, Gb, B. All four are `black-level` where `black-levels` is absent or has another mean. */
gboolean frame_meta_get_black_levels (GstBuffer *buffer, double levels[4]);
/* FALSE unless both gains are there and above 0. */
gboolean frame_meta_get_white_balance (GstBuffer *buffer, double *red_gain, double *blue_gain);
/* From white-balanced camera RGB to linear sRGB, row by row. */
gboolean frame_meta_get_color_matrix (GstBuffer *buffer, double matrix[9]);
/* The number of lights. 0 unless all numbers are above 0 and the temperatures rise. */
guint frame_meta_get_white_curve (GstBuffer *buffer, FrameMetaWhite whites[FRAME_META_MAX_WHITES]);

void frame_meta_set_uint64 (GstBuffer *buffer, const char *field, guint64 value);
void frame_meta_set_double (GstBuffer *buffer, const char *field, double value);
void frame_meta_set_boolean (GstBuffer *buffer, const char *field, gboolean value);
void frame_meta_set_string (GstBuffer *buffer, const char *field, const char *value);
/* Sets `black-level` to their mean, and keeps `black-levels` only if they differ. */
void frame_meta_set_black_levels (GstBuffer *buffer, const double levels[4]);
void frame_meta_set_white_balance (GstBuffer *buffer, double red_gain, double blue_gain);
void frame_meta_set_color_matrix (GstBuffer *buffer, const double matrix[9]);
/* From 1 to FRAME_META_MAX_WHITES lights, in rising temperature. */
void frame_meta_set_white_curve (GstBuffer *buffer, const FrameMetaWhite *whites, guint n_whites);
void frame_meta_remove_field (GstBuffer *buffer, const char *field);

/* A GstValueArray of doubles, as the meta, messages and properties hold lists of numbers. */
void raw_array_append_numbers (GValue *array, const double *numbers, guint n);
void raw_structure_set_numbers (GstStructure *s, const char *field, const double *numbers, guint n);
