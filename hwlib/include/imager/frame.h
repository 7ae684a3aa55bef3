/* A frame, and what it was taken with. */
#pragma once

#include <imager/format.h>

G_BEGIN_DECLS

#define IMAGER_MAX_BREAKPOINTS 4
#define IMAGER_MAX_WHITES 16

typedef struct {
  double code, linear;
} ImagerBreakpoint;

/* A white surface as the camera sees it under one light. */
typedef struct {
  double temperature_k;
  double red, blue; /* over green */
} ImagerWhite;

/* Samples in memory. */
typedef struct {
  guint8 *planes[3]; /* one, or red, green and blue */
  gsize strides[3]; /* bytes from row to row */
  int sample_bytes; /* 1 or 2 */
  int shift; /* a sample is the code shifted left by this */
  gboolean swapped; /* not in this machine's byte order */
} ImagerPixels;

/* Only the library makes these, so later versions may add members at the end. */
typedef struct {
  ImagerFormat format;
  ImagerPixels pixels;
  /* The receiver is short of buffers: copy the pixels, and free the frame at once. */
  gboolean scarce;

  guint64 sequence; /* counts from the opening of the device, lost frames included */
  guint64 lost; /* frames missing just before this one */
  gboolean restarted; /* the first frame after a start or a reconnection */
  gint64 time_ns; /* when the frame began, on CLOCK_MONOTONIC */
  gint64 duration_ns;

  double exposure_us; /* these three are NAN where unknown */
  double gain;
  double black_level; /* in codes */
  /* A setting changed while the frame was taken, so only some of its rows show the change. */
  gboolean settling;

  /* The response curve, whose linear 0 lies at the black level. None: the response is linear. */
  guint n_breakpoints;
  ImagerBreakpoint breakpoints[IMAGER_MAX_BREAKPOINTS];
  gboolean curve_measured; /* by calibration; otherwise it follows the nominal model */

  /* The camera's nominal response to real lights, in rising temperature. None: it is unknown. */
  guint n_whites;
  ImagerWhite whites[IMAGER_MAX_WHITES];
  gboolean has_color_matrix;
  double color_matrix[9]; /* nominal; from white-balanced camera RGB to linear sRGB, row by row */
} ImagerFrame;

/**
 * Reads one sample.
 * @param plane 0; for IMAGER_COLOR_RGB, 0 to 2 for red, green and blue.
 * @param x The column, below the format's width.
 * @param y The row, below the format's height.
 * @return The sample, in codes.
 */
IMAGER_API guint imager_frame_get_code (const ImagerFrame *frame, int plane, int x, int y);

/**
 * Copies the samples, and converts their layout.
 * @param target The caller's memory and its layout. Each plane has to hold the whole frame, and
 *   each sample the format's bits plus `shift`.
 */
IMAGER_API void imager_frame_copy (const ImagerFrame *frame, const ImagerPixels *target);

/**
 * Frees a frame and its pixels, from any thread, and also after the device is gone.
 * @param frame May be NULL.
 */
IMAGER_API void imager_frame_free (ImagerFrame *frame);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ImagerFrame, imager_frame_free)

G_END_DECLS
