/**
 * SECTION:element-rawdevelop
 *
 * Turns raw frames into pictures: black level, white balance, demosaic, tone mapping, colour
 * matrix, exposure and the sRGB curve. The output is RGB, grey or 4:2:0 YUV.
 *
 * |[
 * gst-launch-1.0 filesrc location=frame.pgm ! rawframeparse order=rggb ! rawdevelop \
 *   ! videoconvert ! pngenc ! filesink location=frame.png
 * ]|
 */
#include "gstrawdevelop.h"

#include "../elements.h"
#include "develop-caps.h"
#include "develop-color.h"
#include "develop-colorimetry.h"
#include "filters/base/tuning-setting.h"

/* For frames that carry no time. */
#define ASSUMED_FRAME_TIME (GST_SECOND / 30)

G_DEFINE_TYPE (GstRawDevelop, gst_raw_develop, GST_TYPE_RAW_FILTER);
GST_ELEMENT_REGISTER_DEFINE (rawdevelop, "rawdevelop", GST_RANK_NONE, GST_TYPE_RAW_DEVELOP);

static GstCaps *
other_caps (GstRawFilter *filter, GstPadDirection direction, GstCaps *caps)
{
  return develop_caps_transform (direction, caps);
}

/* The base class would put grey first, as a format that both pads have and so might pass through.
 */
static gboolean
query (GstBaseTransform *trans, GstPadDirection direction, GstQuery *question)
{
  if (direction != GST_PAD_SINK || GST_QUERY_TYPE (question) != GST_QUERY_CAPS)
    return GST_BASE_TRANSFORM_CLASS (gst_raw_develop_parent_class)
        ->query (trans, direction, question);

  GstCaps *filter;
  gst_query_parse_caps (question, &filter);
  g_autoptr (GstCaps) outputs = develop_caps_src ();
  g_autoptr (GstCaps) peer = gst_pad_peer_query_caps (GST_BASE_TRANSFORM_SRC_PAD (trans), outputs);
  g_autoptr (GstCaps) inputs =
      GST_BASE_TRANSFORM_GET_CLASS (trans)->transform_caps (trans, GST_PAD_SRC, peer, NULL);
  /* Upstream has to see our order of preference, whatever its own. */
  g_autoptr (GstCaps) result = filter
      ? gst_caps_intersect_full (inputs, filter, GST_CAPS_INTERSECT_FIRST)
      : gst_caps_ref (inputs);
  gst_query_set_caps_result (question, result);
  return TRUE;
}

static GstCaps *
choose_output (GstRawFilter *filter, GstCaps *input, GstCaps *allowed)
{
  GstRawDevelop *self = GST_RAW_DEVELOP (filter);
  g_autoptr (GstCaps) downstream =
      gst_pad_peer_query_caps (GST_BASE_TRANSFORM_SRC_PAD (self), NULL);
  RawFormat format;
  const DevelopWishes wishes = {
    .mono = raw_format_from_caps (&format, input, NULL) && format.kind == RAW_KIND_MONO,
    .srgb = self->transfer == TRANSFER_SRGB,
    .finer_chroma = develop_caps_name_finer_chroma (downstream),
  };

  if (wishes.finer_chroma)
    GST_CAT_DEBUG_OBJECT (GST_RAW_FILTER_GET_CLASS (self)->category, self,
        "downstream names a format with finer chroma, so 4:2:0 is the last resort");
  self->negotiated_transfer = self->transfer;
  return develop_caps_fixate_output (allowed, &wishes);
}

static gboolean
inspect (GstRawFilter *filter, GstBuffer *buffer, GError **error)
{
  GstRawDevelop *self = GST_RAW_DEVELOP (filter);

  self->is_subtracted = FALSE;
  frame_meta_get_boolean (buffer, FRAME_META_BLACK_SUBTRACTED, &self->is_subtracted);
  for (int site = 0; site < DEVELOP_SITES; site++)
    self->meta_black[site] = self->is_subtracted ? 0 : -1;
  frame_meta_get_black_levels (buffer, self->meta_black);
  self->meta_white = -1;
  frame_meta_get_double (buffer, FRAME_META_WHITE_LEVEL, &self->meta_white);
  self->meta_headroom = 1;
  frame_meta_get_double (buffer, FRAME_META_HEADROOM, &self->meta_headroom);
  if (self->transfer != self->negotiated_transfer)
    gst_base_transform_reconfigure_src (GST_BASE_TRANSFORM (self));
  return TRUE;
}

/* A property goes before the tuning file, and that before the meta. */
static gboolean
choose_levels (GstRawDevelop *self, const TuningFile *tuning, const RawFormat *format,
    DevelopSettings *settings, GError **error)
{
  double stated[DEVELOP_SITES];
  double top = raw_format_max_code (format);
  double white = self->white_codes > 0 ? self->white_codes : top, black = -1;
  const gboolean is_tuned = tuning_setting_get_black (tuning, self->is_subtracted, format, stated);

  if (!is_tuned)
    memcpy (stated, self->meta_black, sizeof stated);
  for (int site = 0; site < DEVELOP_SITES; site++) {
    double level = self->black_codes < 0 ? stated[site] : self->black_codes;
    settings->black_codes[site] = MAX (level, 0);
    black = black > level ? black : level;
  }
  if (white > top)
    return gst_raw_filter_refuse (error,
        "white-level: %.0f is above %.0f, the top code of %d bits; give it in sensor codes", white,
        top, format->depth);
  if (!(black < white))
    return gst_raw_filter_refuse (error,
        "black-level: %.0f%s is not below the white level of %.0f; set a lower one, in sensor "
        "codes",
        black,
        self->black_codes >= 0 ? ""
            : is_tuned         ? " from the tuning file"
                               : " from the frame's meta",
        white);
  settings->knows_black = black >= 0;
  settings->white_is_final = self->white_codes > 0;
  settings->white_codes = self->white_codes;
  settings->clip_codes = 0;
  if (!settings->white_is_final && self->meta_white > MAX (black, 0)) {
    const double above = (self->meta_white - MAX (black, 0)) * MAX (self->meta_headroom - 1, 0);

    settings->white_codes = MIN (self->meta_white + above, top);
    settings->clip_codes = above > 0 ? self->meta_white : 0;
  }
  return TRUE;
}

/* The property has had its say in negotiation. The pixels follow what came of that. */
static gboolean
choose_transfer (GstRawDevelop *self, gboolean *srgb, GError **error)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (GST_BASE_TRANSFORM_SRC_PAD (self));
  DevelopLabel label = caps ? develop_colorimetry_get_label (caps) : DEVELOP_LABEL_NONE;

  if (label == DEVELOP_LABEL_UNFIT)
    return gst_raw_filter_refuse (error,
        "transfer: downstream asks for colorimetry %s, which is neither a display gamma nor "
        "linear; put videoconvert gamma-mode=remap after this element",
        gst_structure_get_string (gst_caps_get_structure (caps, 0), "colorimetry"));
  *srgb =
      label == DEVELOP_LABEL_NONE ? self->transfer == TRANSFER_SRGB : label != DEVELOP_LABEL_LINEAR;
  if (label == DEVELOP_LABEL_GAMMA)
    GST_CAT_DEBUG_OBJECT (GST_RAW_FILTER_GET_CLASS (self)->category, self,
        "the sRGB curve stands in for the gamma that the caps name");

  gboolean overrules = *srgb && self->transfer == TRANSFER_LINEAR;
  if (overrules && !self->overrules_transfer)
    GST_ELEMENT_WARNING (self, STREAM, FORMAT,
        ("transfer: downstream takes only sRGB or another gamma, so the output is not linear; "
         "remove the colorimetry from its caps"),
        (NULL));
  self->overrules_transfer = overrules;
  return TRUE;
}

static gboolean
configure (GstRawFilter *filter, const RawFormat *in, const RawFormat *out, GError **error)
{
  GstRawDevelop *self = GST_RAW_DEVELOP (filter);
  DevelopSettings settings = {
    .demosaic = self->demosaic,
    .auto_white_balance = self->auto_white_balance,
    .red_gain = self->red_gain,
    .blue_gain = self->blue_gain,
    .saturation = self->saturation,
    .auto_exposure = self->auto_exposure,
    .exposure_stops = self->exposure_stops,
    .tone_mapping = self->tone_mapping,
    .tone_strength = self->tone_strength,
    .adaptation_s = self->adaptation_s,
    .path = raw_path_best (),
  };
  g_autoptr (TuningFile) tuning = NULL;

  if (!tuning_setting_load (filter, &self->tuning_file, self->tuning, &tuning, error) ||
      !develop_color_gather (
          self->color_matrix, in->kind == RAW_KIND_MONO ? NULL : tuning, &settings.color, error) ||
      !choose_transfer (self, &settings.srgb, error) ||
      !choose_levels (self, tuning, in, &settings, error))
    return FALSE;
  self->settings = settings;
  self->given_color = settings.color;
  tuning_file_free (self->tuning);
  self->tuning = g_steal_pointer (&tuning);
  return TRUE;
}

static void
choose_color (GstRawDevelop *self, const RawFrame *in)
{
  DevelopSettings *settings = &self->settings;

  settings->color = self->given_color;
  if (in->format.kind != RAW_KIND_MONO)
    develop_color_complete (in->buffer, &settings->color);
  settings->has_shot_white =
      self->as_shot_balance && develop_color_get_shot_white (in->buffer, &settings->shot_white);
  if (self->as_shot_balance && !settings->has_shot_white)
    GST_CAT_DEBUG_OBJECT (GST_RAW_FILTER_GET_CLASS (self)->category, self,
        "the frame has no as-shot balance, so auto-white-balance decides");
}

static float
advance_clock (GstRawDevelop *self, GstBuffer *buffer)
{
  GstClockTime pts = GST_BUFFER_PTS (buffer), elapsed = ASSUMED_FRAME_TIME;

  if (GST_CLOCK_TIME_IS_VALID (pts) && GST_CLOCK_TIME_IS_VALID (self->last_pts) &&
      pts != self->last_pts)
    elapsed = MAX (pts, self->last_pts) - MIN (pts, self->last_pts);
  self->last_pts = pts;
  return (float) elapsed / GST_SECOND;
}

static void
post_report (GstRawFilter *filter, GstBuffer *buffer, const DevelopReport *report)
{
  gst_raw_filter_post (filter, buffer,
      gst_structure_new ("rawdevelop", "black-level", G_TYPE_DOUBLE, (double) report->black_codes,
          "red-gain", G_TYPE_DOUBLE, (double) report->red_gain, "blue-gain", G_TYPE_DOUBLE,
          (double) report->blue_gain, "exposure-stops", G_TYPE_DOUBLE,
          (double) report->exposure_stops, "shadow-lift-stops", G_TYPE_DOUBLE,
          (double) report->shadow_lift_stops, "color-temperature", G_TYPE_DOUBLE,
          (double) report->temperature_k, NULL));
}

static void
log_yuv (GstRawDevelop *self, GstDebugLevel level, const DevelopYuv *yuv)
{
  static const char *const rows[] = { [DEVELOP_CHROMA_BETWEEN_ROWS] = "between rows",
    [DEVELOP_CHROMA_ON_EVEN_ROWS] = "on even rows",
    [DEVELOP_CHROMA_BY_FIELD] = "by field" };

  GST_CAT_LEVEL_LOG (GST_RAW_FILTER_GET_CLASS (self)->category, level, self,
      "YUV with Kr %.4f and Kb %.4f, %s range, chroma %s columns and %s", yuv->kr, yuv->kb,
      yuv->is_full_range ? "full" : "limited", yuv->is_cosited ? "on even" : "between",
      rows[yuv->rows]);
}

static gboolean
process_video (GstRawFilter *filter, const RawFrame *in, GstVideoFrame *out, GError **error)
{
  GstRawDevelop *self = GST_RAW_DEVELOP (filter);
  DevelopSource source = develop_source_from_frame (in);
  DevelopTarget target = develop_target_from_frame (out);
  const GstDebugLevel level =
      GST_CLOCK_TIME_IS_VALID (self->last_pts) ? GST_LEVEL_LOG : GST_LEVEL_DEBUG;
  DevelopRecipe recipe;
  DevelopReport report;

  if (!choose_levels (self, self->tuning, &in->format, &self->settings, error))
    return FALSE;
  choose_color (self, in);
  develop_plan (
      self->planner, &self->settings, &source, advance_clock (self, in->buffer), &recipe, &report);
  GST_CAT_LEVEL_LOG (GST_RAW_FILTER_GET_CLASS (self)->category, level, self,
      "black level %.1f, red gain %.3f, blue gain %.3f, %.0f K, exposure %+.2f stops, shadows "
      "%+.2f stops",
      report.black_codes, report.red_gain, report.blue_gain, report.temperature_k,
      report.exposure_stops, report.shadow_lift_stops);
  if (target.layout == DEVELOP_LAYOUT_YUV420)
    log_yuv (self, level, &target.yuv);
  develop_render (self->renderer, gst_raw_filter_get_workers (filter), &recipe, &source, &target);
  if (gst_raw_filter_wants_messages (filter))
    post_report (filter, in->buffer, &report);
  return TRUE;
}

static void
reset (GstRawFilter *filter)
{
  GstRawDevelop *self = GST_RAW_DEVELOP (filter);

  develop_planner_forget (self->planner);
  self->last_pts = GST_CLOCK_TIME_NONE;
}

static void
finalize (GObject *object)
{
  GstRawDevelop *self = GST_RAW_DEVELOP (object);

  tuning_file_free (self->tuning);
  develop_planner_free (self->planner);
  develop_renderer_free (self->renderer);
  G_OBJECT_CLASS (gst_raw_develop_parent_class)->finalize (object);
}

static void
gst_raw_develop_init (GstRawDevelop *self)
{
  self->planner = develop_planner_new ();
  self->renderer = develop_renderer_new ();
  gst_base_transform_set_qos_enabled (GST_BASE_TRANSFORM (self), TRUE);
}

static void
gst_raw_develop_class_init (GstRawDevelopClass *klass)
{
  GstRawFilterClass *filter_class = GST_RAW_FILTER_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (filter_class->category, "rawdevelop", 0, "Development of raw frames");
  G_OBJECT_CLASS (klass)->finalize = finalize;
  GST_BASE_TRANSFORM_CLASS (klass)->query = query;
  filter_class->other_caps = other_caps;
  filter_class->choose_output = choose_output;
  filter_class->reads_stored = TRUE;
  filter_class->inspect = inspect;
  filter_class->configure = configure;
  filter_class->process_video = process_video;
  filter_class->reset = reset;

  gst_raw_filter_class_add_pads (filter_class, develop_caps_sink (), develop_caps_src ());
  gst_raw_develop_add_properties (filter_class);
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Raw developer",
      "Filter/Converter/Video",
      "Turns raw frames into pictures: demosaic, white balance, colour matrix and tone mapping",
      "The gst-imager authors");
}
