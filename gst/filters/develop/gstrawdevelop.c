/**
 * SECTION:element-rawdevelop
 *
 * Turns raw frames into pictures: black level, white balance, demosaic, tone mapping, colour
 * matrix, exposure and the sRGB curve.
 *
 * |[
 * gst-launch-1.0 filesrc location=frame.pgm ! rawframeparse order=rggb ! rawdevelop \
 *   ! videoconvert ! pngenc ! filesink location=frame.png
 * ]|
 */
#include "../elements.h"
#include "develop-caps.h"
#include "develop-color.h"
#include "filters/base/tuning-setting.h"
#include "kernels/develop/plan.h"

#define MATRIX_LIMIT 16.0
/* For frames that carry no time. */
#define ASSUMED_FRAME_TIME (GST_SECOND / 30)

enum {
  TRANSFER_SRGB,
  TRANSFER_LINEAR
};

#define GST_TYPE_RAW_DEVELOP (gst_raw_develop_get_type ())
G_DECLARE_FINAL_TYPE (GstRawDevelop, gst_raw_develop, GST, RAW_DEVELOP, GstRawFilter)

struct _GstRawDevelop {
  GstRawFilter parent;

  int demosaic;
  double black_codes, white_codes;
  gboolean auto_white_balance;
  double red_gain, blue_gain;
  const GValue *color_matrix;
  double saturation;
  gboolean auto_exposure;
  double exposure_stops;
  int tone_mapping;
  double tone_strength;
  int transfer;
  double adaptation_s;
  const char *tuning_file;

  TuningFile *tuning;
  DevelopSettings settings;
  DevelopPlanner *planner;
  DevelopRenderer *renderer;
  int negotiated_transfer;
  gboolean overrules_transfer;
  /* Of the present frame; -1 if it states none. */
  double meta_black[DEVELOP_SITES], meta_white, meta_headroom;
  gboolean is_subtracted;
  GstClockTime last_pts;
};

G_DEFINE_TYPE (GstRawDevelop, gst_raw_develop, GST_TYPE_RAW_FILTER);
GST_ELEMENT_REGISTER_DEFINE (rawdevelop, "rawdevelop", GST_RANK_NONE, GST_TYPE_RAW_DEVELOP);

static const GEnumValue demosaic_values[] = {
  { DEMOSAIC_DIRECTIONAL, "Follow edges: sharp, with little false colour", "directional" },
  { DEMOSAIC_FAST, "Bilinear", "fast" },
  { DEMOSAIC_NONE, "Show the mosaic itself, in grey", "none" },
  { 0 },
};

static const GEnumValue tone_mapping_values[] = {
  { DEVELOP_TONE_AUTO,
      "Local for a scene of wide range or with lamps, else global; off for linear output", "auto" },
  { DEVELOP_TONE_OFF, "Keep the light in proportion", "off" },
  { DEVELOP_TONE_GLOBAL, "One curve: deeper shadows, and highlights that roll off", "global" },
  { DEVELOP_TONE_LOCAL, "Also lift dark regions, as far as the scene's range needs", "local" },
  { DEVELOP_TONE_STRETCH, "Spread the picture's own range evenly over the output", "stretch" },
  { 0 },
};

static const GEnumValue transfer_values[] = {
  { TRANSFER_SRGB, "The sRGB curve, for display", "srgb" },
  { TRANSFER_LINEAR, "Proportional to light, for measurement", "linear" },
  { 0 },
};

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

  self->negotiated_transfer = self->transfer;
  return develop_caps_fixate_output (input, allowed, self->transfer == TRANSFER_SRGB);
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
  GstVideoTransferFunction label =
      caps ? develop_caps_get_transfer (caps) : GST_VIDEO_TRANSFER_UNKNOWN;

  if (label == GST_VIDEO_TRANSFER_UNKNOWN)
    *srgb = self->transfer == TRANSFER_SRGB;
  else if (label == GST_VIDEO_TRANSFER_SRGB || label == GST_VIDEO_TRANSFER_GAMMA10)
    *srgb = label == GST_VIDEO_TRANSFER_SRGB;
  else
    return gst_raw_filter_refuse (error,
        "transfer: downstream asks for colorimetry %s, which is neither sRGB nor linear; put "
        "videoconvert gamma-mode=remap after this element",
        gst_structure_get_string (gst_caps_get_structure (caps, 0), "colorimetry"));

  gboolean overrules = *srgb && self->transfer == TRANSFER_LINEAR;
  if (overrules && !self->overrules_transfer)
    GST_ELEMENT_WARNING (self, STREAM, FORMAT,
        ("transfer: downstream takes only sRGB, so the output is not linear; remove the "
         "colorimetry "
         "from its caps"),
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
  tuning_file_free (self->tuning);
  self->tuning = g_steal_pointer (&tuning);
  return TRUE;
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

static gboolean
process_video (GstRawFilter *filter, const RawFrame *in, GstVideoFrame *out, GError **error)
{
  GstRawDevelop *self = GST_RAW_DEVELOP (filter);
  DevelopSource source = develop_source_from_frame (in);
  DevelopTarget target = develop_target_from_frame (out);
  const gboolean is_first = !GST_CLOCK_TIME_IS_VALID (self->last_pts);
  DevelopRecipe recipe;
  DevelopReport report;

  if (!choose_levels (self, self->tuning, &in->format, &self->settings, error))
    return FALSE;
  develop_plan (
      self->planner, &self->settings, &source, advance_clock (self, in->buffer), &recipe, &report);
  GST_CAT_LEVEL_LOG (GST_RAW_FILTER_GET_CLASS (self)->category,
      is_first ? GST_LEVEL_DEBUG : GST_LEVEL_LOG, self,
      "black level %.1f, red gain %.3f, blue gain %.3f, %.0f K, exposure %+.2f stops, shadows "
      "%+.2f stops",
      report.black_codes, report.red_gain, report.blue_gain, report.temperature_k,
      report.exposure_stops, report.shadow_lift_stops);
  develop_render (self->renderer, gst_raw_filter_get_workers (filter), &recipe, &source, &target);

  /* These described the raw samples. */
  frame_meta_remove_field (out->buffer, FRAME_META_BLACK_LEVEL);
  frame_meta_remove_field (out->buffer, FRAME_META_BLACK_LEVELS);
  frame_meta_remove_field (out->buffer, FRAME_META_WHITE_LEVEL);
  frame_meta_remove_field (out->buffer, FRAME_META_HEADROOM);
  frame_meta_remove_field (out->buffer, FRAME_META_BLACK_SUBTRACTED);
  frame_meta_remove_field (out->buffer, FRAME_META_BREAKPOINTS);
  frame_meta_remove_field (out->buffer, FRAME_META_CURVE_ORIGIN);
  frame_meta_remove_field (out->buffer, FRAME_META_WHITE_CURVE);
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

#define ADD_SETTING(member, pspec) \
  gst_raw_filter_class_add_setting (klass, G_STRUCT_OFFSET (GstRawDevelop, member), pspec)

static void
add_color_settings (GstRawFilterClass *klass)
{
  ADD_SETTING (demosaic,
      g_param_spec_enum ("demosaic", "Demosaic", "How a Bayer frame's missing colours are found",
          g_enum_register_static ("GstRawDevelopDemosaic", demosaic_values), DEMOSAIC_DIRECTIONAL,
          RAW_PARAM_TUNING));
  ADD_SETTING (auto_white_balance,
      g_param_spec_boolean ("auto-white-balance", "Automatic white balance",
          "Make the picture's bright, pale surfaces neutral", TRUE, RAW_PARAM_TUNING));
  ADD_SETTING (red_gain,
      g_param_spec_double ("red-gain", "Red gain",
          "Linear factor for red, on top of any automatic white balance", 1.0 / 16, 16, 1,
          RAW_PARAM_TUNING));
  ADD_SETTING (blue_gain,
      g_param_spec_double ("blue-gain", "Blue gain",
          "Linear factor for blue, on top of any automatic white balance", 1.0 / 16, 16, 1,
          RAW_PARAM_TUNING));
  ADD_SETTING (color_matrix,
      gst_param_spec_array ("color-matrix", "Colour matrix",
          "Nine linear factors, row by row, from balanced sensor RGB to sRGB's primaries "
          "(empty: the tuning file's, or no change)",
          g_param_spec_double ("factor", "Factor", "Linear factor", -MATRIX_LIMIT, MATRIX_LIMIT, 0,
              G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS),
          RAW_PARAM_SETTING));
  ADD_SETTING (tuning_file,
      g_param_spec_string ("tuning-file", "Tuning file",
          "Raspberry Pi tuning file (JSON) with the camera's black level, white balance curve and "
          "colour matrices",
          NULL, RAW_PARAM_SETTING));
  ADD_SETTING (saturation,
      g_param_spec_double ("saturation", "Saturation",
          "Linear factor for each colour's distance from grey", 0, 4, 1, RAW_PARAM_TUNING));
}

static void
add_tone_settings (GstRawFilterClass *klass)
{
  ADD_SETTING (black_codes,
      g_param_spec_double ("black-level", "Black level",
          "Sensor code of black (-1: the tuning file's or the frame meta's; without one, "
          "auto-exposure estimates it)",
          -1, G_MAXUINT32, -1, RAW_PARAM_TUNING));
  ADD_SETTING (white_codes,
      g_param_spec_double ("white-level", "White level",
          "Sensor code at which the input saturates (0: the frame meta's or the top code, or lower "
          "where "
          "auto-white-balance sees it clip)",
          0, G_MAXUINT32, 0, RAW_PARAM_TUNING));
  ADD_SETTING (auto_exposure,
      g_param_spec_boolean ("auto-exposure", "Automatic exposure",
          "Brighten a dark picture, by digital gain", TRUE, RAW_PARAM_TUNING));
  ADD_SETTING (exposure_stops,
      g_param_spec_double ("exposure-stops", "Exposure",
          "Digital gain in stops, on top of any automatic exposure", -16, 24, 0, RAW_PARAM_TUNING));
  ADD_SETTING (tone_mapping,
      g_param_spec_enum ("tone-mapping", "Tone mapping",
          "How the scene's range is fitted to a display's",
          g_enum_register_static ("GstRawDevelopToneMapping", tone_mapping_values),
          DEVELOP_TONE_AUTO, RAW_PARAM_TUNING));
  ADD_SETTING (tone_strength,
      g_param_spec_double ("tone-strength", "Tone strength",
          "How strongly local tone mapping lifts shadows, as a share from 0 to 1", 0, 1, 1,
          RAW_PARAM_TUNING));
  ADD_SETTING (transfer,
      g_param_spec_enum ("transfer", "Transfer curve",
          "Transfer function (gamma) of the output, unless downstream's colorimetry demands the "
          "other",
          g_enum_register_static ("GstRawDevelopTransfer", transfer_values), TRANSFER_SRGB,
          RAW_PARAM_SETTING));
  ADD_SETTING (adaptation_s,
      g_param_spec_double ("adaptation-time", "Adaptation time",
          "Time constant of the automatic stages, in seconds (0: each frame on its own)", 0, 3600,
          0.5, RAW_PARAM_TUNING));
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
  add_color_settings (filter_class);
  add_tone_settings (filter_class);
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Raw developer",
      "Filter/Converter/Video",
      "Turns raw frames into pictures: demosaic, white balance, colour matrix and tone mapping",
      "The gst-imager authors");
}
