/**
 * SECTION:element-rawshading
 *
 * Evens out each column of a line sensor, or each pixel of a camera, by a dark and a white
 * reference: out = (in - dark) * target / (white - dark).
 *
 * |[
 * gst-launch-1.0 lm9810src ! rawshading dark-file=dark.ppm white-file=white.ppm \
 *   ! videoconvert ! autovideosink
 * ]|
 */
#include "../elements.h"
#include "gstrawshading.h"

G_DEFINE_TYPE (GstRawShading, gst_raw_shading, GST_TYPE_RAW_FILTER);
GST_ELEMENT_REGISTER_DEFINE (rawshading, "rawshading", GST_RANK_NONE, gst_raw_shading_get_type ());

static void
reset (GstRawFilter *filter)
{
  GstRawShading *self = GST_RAW_SHADING (filter);

  g_clear_pointer (&self->collector, shading_collector_free);
  if (self->corrector)
    shading_corrector_reset (self->corrector);
}

/* The next run may show anything, so it does not finish this one's capture. */
static gboolean
stop (GstBaseTransform *trans)
{
  GstRawShading *self = GST_RAW_SHADING (trans);

  GST_OBJECT_LOCK (self);
  self->requested = self->capturing = NEITHER;
  GST_OBJECT_UNLOCK (self);
  return GST_BASE_TRANSFORM_CLASS (gst_raw_shading_parent_class)->stop (trans);
}

static gboolean
inspect (GstRawFilter *filter, GstBuffer *buffer, GError **error)
{
  GstRawShading *self = GST_RAW_SHADING (filter);
  double levels[4] = { -1, -1, -1, -1 };

  frame_meta_get_black_levels (buffer, levels);
  self->meta_black = ((levels[0] + levels[1]) + (levels[2] + levels[3])) / 4;
  for (int i = 0; i < 4; i++)
    self->meta_offsets[i] =
        CLAMP (levels[i], 0, G_MAXUINT32) - CLAMP (self->meta_black, 0, G_MAXUINT32);
  self->black_is_subtracted = FALSE;
  frame_meta_get_boolean (buffer, FRAME_META_BLACK_SUBTRACTED, &self->black_is_subtracted);
  GST_OBJECT_LOCK (self);
  if (self->requested != NEITHER) {
    self->capturing = self->requested;
    self->requested = NEITHER;
    reset (filter);
  }
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static gboolean
configure (GstRawFilter *filter, const RawFormat *in, const RawFormat *out, GError **error)
{
  GstRawShading *self = GST_RAW_SHADING (filter);
  const struct {
    const char *name;
    double codes;
  } levels[] = { { "pedestal", self->pedestal + 1.0 }, { "target", self->target },
    { "black-level", self->black_level }, { "file-black-level", self->file_black_level } };

  for (guint i = 0; i < G_N_ELEMENTS (levels); i++) {
    if (levels[i].codes > raw_format_max_code (in))
      return gst_raw_filter_refuse (error,
          "%s: it is too high for %d-bit codes; give it in sensor codes, or set bit-depth",
          levels[i].name, in->depth);
  }
  if (!raw_margins_check (&in->black, in, error) || !shading_update (self, in, error))
    return FALSE;
  if (gst_raw_filter_was_set (filter, &self->mode))
    reset (filter);
  return TRUE;
}

static gboolean
is_idle (GstRawFilter *filter, GstBuffer *buffer)
{
  GstRawShading *self = GST_RAW_SHADING (filter);

  return !self->corrector && self->capturing == NEITHER;
}

static gboolean
process (GstRawFilter *filter, const RawFrame *in, RawFrame *out, GError **error)
{
  GstRawShading *self = GST_RAW_SHADING (filter);

  if (self->capturing != NEITHER)
    shading_capture (self, in);
  if (!self->corrector) {
    for (int i = 0; i < in->n_planes; i++)
      raw_plane_copy (&out->planes[i], &in->planes[i], FALSE);
    return TRUE;
  }
  if (!shading_settle (self, error))
    return FALSE;

  const WhiteLevels white =
      shading_corrector_run (self->corrector, gst_raw_filter_get_workers (filter), in, out,
          shading_black (self, &self->setup), white_meta_get (in->buffer, &in->format));
  const ShadingReport *report = shading_corrector_report (self->corrector);
  if (gst_raw_filter_wants_messages (filter))
    gst_raw_filter_post (filter, in->buffer,
        gst_structure_new ("rawshading-frame", "dead", G_TYPE_UINT, report->n_dead, "mean-gain",
            G_TYPE_DOUBLE, report->mean_gain, NULL));
  return black_meta_update (
      &self->meta_cache, out->buffer, self->pedestal, report->mean_gain, white, error);
}

static void
read_dead (GstRawFilter *filter, GValue *value)
{
  g_value_set_uint (value, GST_RAW_SHADING (filter)->n_dead);
}

static void
finalize (GObject *object)
{
  GstRawShading *self = GST_RAW_SHADING (object);

  reset (GST_RAW_FILTER (self));
  g_clear_pointer (&self->references[DARK], shading_reference_unref);
  g_clear_pointer (&self->references[WHITE], shading_reference_unref);
  g_clear_pointer (&self->corrector, shading_corrector_free);
  black_meta_cache_clear (&self->meta_cache);
  G_OBJECT_CLASS (gst_raw_shading_parent_class)->finalize (object);
}

#define SETTING(member, type, ...) \
  gst_raw_filter_class_add_setting ( \
      klass, G_STRUCT_OFFSET (GstRawShading, member), g_param_spec_##type (__VA_ARGS__))

static void
add_reference_properties (GstRawFilterClass *klass)
{
  static const GEnumValue modes[] = {
    { SHADING_MODE_AUTO, "Columns for planar colour and for a reference of one line, else pixels",
        "auto" },
    { SHADING_MODE_COLUMN, "A reference for each column of a line sensor", "column" },
    { SHADING_MODE_PIXEL, "A reference for each pixel of a camera", "pixel" },
    { 0 },
  };

  SETTING (files[DARK], string, "dark-file", "Dark file",
      "PGM, PPM, PFM, TIFF or DNG file of raw codes, taken without light", NULL, RAW_PARAM_SETTING);
  SETTING (files[WHITE], string, "white-file", "White file",
      "PGM, PPM, PFM, TIFF or DNG file of raw codes, taken of an even white", NULL,
      RAW_PARAM_SETTING);
  SETTING (resample, boolean, "resample", "Resample",
      "Interpolate a reference file of another size to the frames, colour by colour", FALSE,
      RAW_PARAM_SETTING);
  SETTING (tuning_file, string, "tuning-file", "Tuning file",
      "Raspberry Pi tuning file (JSON) whose lens shading tables are used when there is no white "
      "reference",
      NULL, RAW_PARAM_SETTING);
  SETTING (color_temperature, double, "color-temperature", "Colour temperature",
      "The light's temperature in kelvin, which chooses the colour tables of tuning-file (0: the "
      "file's default, usually 4500)",
      0, 100000, 0, RAW_PARAM_SETTING);
  SETTING (mode, enum, "mode", "Mode", "Whether to correct each column or each pixel",
      g_enum_register_static ("GstRawShadingMode", modes), SHADING_MODE_AUTO, RAW_PARAM_SETTING);
}

static void
add_properties (GstRawFilterClass *klass)
{
  add_reference_properties (klass);
  SETTING (target, double, "target", "Target",
      "What the white reference becomes, in sensor codes above the pedestal (0: 95 % of full scale "
      "for columns, each colour's mean for pixels)",
      0, G_MAXUINT32, 0, RAW_PARAM_TUNING);
  SETTING (pedestal, uint, "pedestal", "Pedestal",
      "What the dark reference becomes, in sensor codes", 0, G_MAXUINT32, 0, RAW_PARAM_TUNING);
  SETTING (black_level, double, "black-level", "Black level",
      "The input's black in sensor codes, used when there is no dark reference (-1: from the "
      "meta)",
      -1, G_MAXUINT32, -1, RAW_PARAM_TUNING);
  SETTING (file_black_level, double, "file-black-level", "File black level",
      "Black level of the reference files, in sensor codes (-1: what a DNG states, else the same "
      "as the input)",
      -1, G_MAXUINT32, -1, RAW_PARAM_SETTING);
  SETTING (dead_threshold, double, "dead-threshold", "Dead threshold",
      "Interpolate a column or pixel whose response is below this share of its neighbours'", 0, 1,
      0.5, RAW_PARAM_SETTING);
  SETTING (capture_frames, uint, "capture-frames", "Capture frames",
      "Frames that a capture averages for each pixel", 1, 4096, 16, RAW_PARAM_SETTING);
  SETTING (capture_lines, uint, "capture-lines", "Capture lines",
      "Lines that a capture averages for each column", 1, 4096, 128, RAW_PARAM_SETTING);
  gst_raw_filter_class_add_reading (klass, read_dead,
      g_param_spec_uint ("dead", "Dead", "Count of dead columns or pixels in the references", 0,
          G_MAXUINT, 0, RAW_PARAM_READING));
}

static void
gst_raw_shading_class_init (GstRawShadingClass *own_class)
{
  GstRawFilterClass *klass = GST_RAW_FILTER_CLASS (own_class);

  add_properties (klass);
  shading_add_signals (G_TYPE_FROM_CLASS (klass));
  GST_DEBUG_CATEGORY_INIT (klass->category, "rawshading", 0, "Shading correction");
  G_OBJECT_CLASS (klass)->finalize = finalize;
  GST_BASE_TRANSFORM_CLASS (klass)->stop = stop;
  klass->in_place = TRUE;
  klass->reset = reset;
  klass->inspect = inspect;
  klass->reads_margins = TRUE;
  klass->configure = configure;
  klass->is_idle = is_idle;
  klass->process = process;
  gst_raw_filter_class_add_pads (klass, NULL, NULL);
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Raw shading correction",
      "Filter/Effect/Video", "Evens out columns or pixels by a dark and a white reference",
      "The gst-imager authors");
}

static void
gst_raw_shading_init (GstRawShading *self)
{
  self->requested = self->capturing = NEITHER;
}
