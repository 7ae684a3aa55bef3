/**
 * SECTION:element-rawchart
 *
 * Measures a ColorChecker Classic in raw frames, fits white balance and a colour matrix, and saves
 * them in a tuning file for rawdevelop. The frames pass through unchanged.
 *
 * |[
 * gst-launch-1.0 filesrc location=chart.dng ! librawdec ! rawblacklevel \
 *   ! rawchart location=camera.json ! fakesink
 * ]|
 */
#include "../elements.h"
#include "filters/base/gstrawfilter.h"
#include "measure.h"
#include "temperature.h"
#include "tuning/tuning-writer.h"

#define CORNER_NUMBERS 8
#define LEAST_PIXELS 12

#define GST_TYPE_RAW_CHART (gst_raw_chart_get_type ())
G_DECLARE_FINAL_TYPE (GstRawChart, gst_raw_chart, GST, RAW_CHART, GstRawFilter)

struct _GstRawChart {
  GstRawFilter parent;

  const char *location;
  const GValue *corners;
  guint n_frames;
  double temperature_k;

  gboolean is_done, has_seen_settling;
  gboolean has_corners;
  double corner_pixels[CORNER_NUMBERS];
  ChartAverage average;
  TuningFile *earlier; /* at `location`, when the average began */
  /* Of the last frame in the average. */
  TuningBalance nominal;
  GstClockTime pts;
};

G_DEFINE_TYPE (GstRawChart, gst_raw_chart, GST_TYPE_RAW_FILTER);
GST_ELEMENT_REGISTER_DEFINE (rawchart, "rawchart", GST_RANK_NONE, GST_TYPE_RAW_CHART);

static gboolean
read_corners (const GValue *corners, const RawFormat *format, double *pixels, GError **error)
{
  const guint size = gst_value_array_get_size (corners);

  if (size != 0 && size != CORNER_NUMBERS)
    return gst_raw_filter_refuse (error,
        "corners: it has %u numbers; give 8, x and y of the dark skin, bluish green, white and "
        "black patches, or none",
        size);
  for (guint i = 0; i < size; i++) {
    pixels[i] = g_value_get_double (gst_value_array_get_value (corners, i));
    if (i % 2 && !(pixels[i - 1] <= format->width - 1 && pixels[i] <= format->height - 1))
      return gst_raw_filter_refuse (error,
          "corners: (%g, %g) is outside the frame of %dx%d; give pixels of this element's input",
          pixels[i - 1], pixels[i], format->width, format->height);
  }
  return TRUE;
}

static gboolean
configure (GstRawFilter *filter, const RawFormat *in, const RawFormat *out, GError **error)
{
  GstRawChart *self = GST_RAW_CHART (filter);
  double pixels[CORNER_NUMBERS] = { 0 };

  if (self->n_frames == 0) {
    chart_average_clear (&self->average);
    self->has_seen_settling = FALSE;
    return TRUE;
  }
  if (in->kind == RAW_KIND_MONO || MIN (in->width, in->height) < LEAST_PIXELS) {
    g_set_error_literal (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
        in->kind == RAW_KIND_MONO
            ? "The frames are mono, and a chart needs colour; for a colour sensor's file, set "
              "order on rawframeparse"
            : "The frames are too small to hold a chart; give the whole picture");
    return FALSE;
  }
  if (self->temperature_k > 0 && self->temperature_k < TUNING_LEAST_K)
    return gst_raw_filter_refuse (error,
        "color-temperature: %g is below %d; give kelvin, or 0 for an estimate", self->temperature_k,
        TUNING_LEAST_K);
  if (!read_corners (self->corners, in, pixels, error))
    return FALSE;
  memcpy (self->corner_pixels, pixels, sizeof pixels);
  self->has_corners = gst_value_array_get_size (self->corners) > 0;
  if (gst_raw_filter_was_set (filter, &self->location) ||
      gst_raw_filter_was_set (filter, &self->corners) ||
      gst_raw_filter_was_set (filter, &self->n_frames) ||
      gst_raw_filter_was_set (filter, &self->temperature_k)) {
    chart_average_clear (&self->average);
    self->is_done = self->has_seen_settling = FALSE;
  }
  return TRUE;
}

static void
post_result (GstRawChart *self, const ChartResult *result, double temperature_k)
{
  const ChartFit *fit = &result->fit;
  GstStructure *report = gst_structure_new ("rawchart", "error-before", G_TYPE_DOUBLE,
      fit->error_before, "error-after", G_TYPE_DOUBLE, fit->error_after, "red-gain", G_TYPE_DOUBLE,
      fit->red_gain, "blue-gain", G_TYPE_DOUBLE, fit->blue_gain, "color-temperature", G_TYPE_DOUBLE,
      temperature_k, "clipped", G_TYPE_INT, result->n_clipped, "frames", G_TYPE_INT,
      (int) self->average.n_frames, "timestamp", G_TYPE_UINT64, self->pts, NULL);

  raw_structure_set_numbers (report, "color-matrix", fit->matrix, G_N_ELEMENTS (fit->matrix));
  raw_structure_set_numbers (report, "patches", result->centres, G_N_ELEMENTS (result->centres));
  RAW_FILTER_LOG (INFO, self, "measured %" GST_PTR_FORMAT, report);
  gst_element_post_message (
      GST_ELEMENT (self), gst_message_new_element (GST_OBJECT (self), report));
}

static gboolean
refuse_location (GError **error, int code, const GError *cause)
{
  g_set_error (error, GST_RESOURCE_ERROR, code,
      "location: %s. Nothing was written; name a tuning file, or a new file in a writable folder",
      cause->message);
  return FALSE;
}

static gboolean
load_earlier (GstRawChart *self, GError **error)
{
  g_autoptr (GError) cause = NULL;

  g_clear_pointer (&self->earlier, tuning_file_free);
  if (self->location && g_file_test (self->location, G_FILE_TEST_EXISTS))
    self->earlier = tuning_file_load (self->location, &cause);
  return !cause || refuse_location (error, GST_RESOURCE_ERROR_OPEN_READ_WRITE, cause);
}

static gboolean
conclude (GstRawChart *self, GError **error)
{
  static const TuningBalance no_lights;
  g_autoptr (GError) cause = NULL;
  ChartResult result;

  if (!chart_measure (
          &self->average, self->has_corners ? self->corner_pixels : NULL, &result, error))
    return FALSE;

  TuningWhite white = { self->temperature_k, 1 / result.fit.red_gain, 1 / result.fit.blue_gain };
  if (white.temperature_k == 0)
    white.temperature_k = chart_estimate_temperature_k (white.red, white.blue,
        self->earlier ? &self->earlier->balance : &no_lights, &self->nominal);
  if (result.black_16bit > 0)
    RAW_FILTER_LOG (INFO, self, "the frames state no black level; the chart gives %.0f of 65536",
        result.black_16bit);
  if (self->location &&
      !tuning_file_add_light (
          self->location, &white, result.fit.matrix, result.black_16bit, &cause))
    return refuse_location (error, GST_RESOURCE_ERROR_WRITE, cause);
  post_result (self, &result, white.temperature_k);
  return TRUE;
}

static gboolean
finish (GstRawChart *self, GError **error)
{
  const gboolean is_good = conclude (self, error);

  self->is_done = TRUE;
  chart_average_clear (&self->average);
  return is_good;
}

static gboolean
is_idle (GstRawFilter *filter, GstBuffer *buffer)
{
  GstRawChart *self = GST_RAW_CHART (filter);
  gboolean is_settling = FALSE;

  frame_meta_get_boolean (buffer, FRAME_META_SETTLING, &is_settling);
  self->has_seen_settling |= is_settling && self->n_frames > 0;
  return self->is_done || self->n_frames == 0 || is_settling;
}

static void
read_nominal_lights (GstBuffer *buffer, TuningBalance *nominal)
{
  FrameMetaWhite whites[FRAME_META_MAX_WHITES];

  G_STATIC_ASSERT (FRAME_META_MAX_WHITES <= TUNING_MAX_LIGHTS);
  nominal->n_whites = frame_meta_get_white_curve (buffer, whites);
  for (int i = 0; i < nominal->n_whites; i++)
    nominal->whites[i] = (TuningWhite){ whites[i].temperature_k, whites[i].red, whites[i].blue };
}

static gboolean
process (GstRawFilter *filter, const RawFrame *in, RawFrame *out, GError **error)
{
  GstRawChart *self = GST_RAW_CHART (filter);

  for (int i = 0; i < in->n_planes; i++) {
    if (out->planes[i].data != in->planes[i].data)
      raw_plane_copy (&out->planes[i], &in->planes[i], FALSE);
  }
  if (is_idle (filter, in->buffer))
    return TRUE;
  if ((self->average.n_frames == 0 && !load_earlier (self, error)) ||
      !chart_average_add (&self->average, in, self->earlier, error))
    return FALSE;
  self->pts = GST_BUFFER_PTS (in->buffer);
  read_nominal_lights (in->buffer, &self->nominal);
  return self->average.n_frames < self->n_frames || finish (self, error);
}

/* A stream may be shorter than `frames`, as a still is. */
static gboolean
sink_event (GstBaseTransform *trans, GstEvent *event)
{
  GstRawChart *self = GST_RAW_CHART (trans);
  g_autoptr (GError) error = NULL;

  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS && !self->is_done) {
    if (self->average.n_frames == 0 && self->has_seen_settling)
      GST_ELEMENT_ERROR (self, STREAM, FAILED,
          ("The stream ended before a settled frame could be measured; give more frames"), (NULL));
    else if (self->average.n_frames > 0 && !finish (self, &error))
      gst_element_message_full (GST_ELEMENT (self), GST_MESSAGE_ERROR, error->domain, error->code,
          g_strdup (error->message), NULL, __FILE__, GST_FUNCTION, __LINE__);
  }
  return GST_BASE_TRANSFORM_CLASS (gst_raw_chart_parent_class)->sink_event (trans, event);
}

static void
reset (GstRawFilter *filter)
{
  chart_average_clear (&GST_RAW_CHART (filter)->average);
}

static gboolean
stop (GstBaseTransform *trans)
{
  reset (GST_RAW_FILTER (trans));
  g_clear_pointer (&GST_RAW_CHART (trans)->earlier, tuning_file_free);
  GST_RAW_CHART (trans)->has_seen_settling = FALSE;
  return GST_BASE_TRANSFORM_CLASS (gst_raw_chart_parent_class)->stop (trans);
}

static void
gst_raw_chart_init (GstRawChart *self)
{
}

#define ADD_SETTING(member, pspec) \
  gst_raw_filter_class_add_setting (klass, G_STRUCT_OFFSET (GstRawChart, member), pspec)

static void
add_settings (GstRawFilterClass *klass)
{
  ADD_SETTING (location,
      g_param_spec_string ("location", "Location",
          "Tuning file (JSON) to create, or to add this light to (empty: only post the result)",
          NULL, RAW_PARAM_SETTING));
  ADD_SETTING (corners,
      gst_param_spec_array ("corners", "Corners",
          "x and y, in pixels, of the centres of the dark skin, bluish green, white and black "
          "patches (empty: find the chart)",
          g_param_spec_double ("coordinate", "Coordinate", "Pixels from the left or the top", 0,
              RAW_MAX_SIZE, 0, G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS),
          RAW_PARAM_SETTING));
  ADD_SETTING (n_frames,
      g_param_spec_uint ("frames", "Frames",
          "Number of frames to average; setting it starts a new measurement (0: measure nothing)",
          0, 1000, 4, RAW_PARAM_SETTING));
  ADD_SETTING (temperature_k,
      g_param_spec_double ("color-temperature", "Colour temperature",
          "Colour temperature of the light on the chart, in kelvin (0: estimate it)", 0,
          TUNING_MOST_K, 0, RAW_PARAM_SETTING));
}

static void
gst_raw_chart_class_init (GstRawChartClass *klass)
{
  GstRawFilterClass *filter_class = GST_RAW_FILTER_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (filter_class->category, "rawchart", 0, "Colour calibration on a chart");
  GST_BASE_TRANSFORM_CLASS (klass)->sink_event = sink_event;
  GST_BASE_TRANSFORM_CLASS (klass)->stop = stop;
  filter_class->in_place = TRUE;
  filter_class->configure = configure;
  filter_class->is_idle = is_idle;
  filter_class->process = process;
  filter_class->reset = reset;

  gst_raw_filter_class_add_pads (filter_class, NULL, NULL);
  add_settings (filter_class);
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Raw colour chart calibrator",
      "Filter/Analyzer/Video",
      "Fits white balance and a colour matrix to a ColorChecker, and writes a tuning file",
      "The gst-imager authors");
}
