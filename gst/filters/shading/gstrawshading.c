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
#include "../base/gstrawfilter.h"
#include "../base/meta-update.h"
#include "collector.h"
#include "prior-black.h"
#include "reference-file.h"

#define MAX_CLIPPED_SHARE 0.01

typedef enum {
  DARK,
  WHITE,
  NEITHER,
} Shade;

static const char *const shade_names[] = { "dark", "white" };

G_DECLARE_FINAL_TYPE (GstRawShading, gst_raw_shading, GST, RAW_SHADING, GstRawFilter)

struct _GstRawShading {
  GstRawFilter parent;

  const char *files[2];
  int mode;
  double target, black_level, file_black_level, dead_threshold;
  guint pedestal, capture_frames, capture_lines;

  /* Written under the object lock. */
  ShadingReference *references[2];
  Shade requested;
  guint n_dead;

  Shade capturing;
  ShadingCollector *collector;
  ShadingCorrector *corrector; /* made at the first frame, whose black level it needs */
  gboolean has_warned;
  BlackMetaCache meta_cache;
};

G_DEFINE_TYPE (GstRawShading, gst_raw_shading, GST_TYPE_RAW_FILTER);
GST_ELEMENT_REGISTER_DECLARE (rawshading);
GST_ELEMENT_REGISTER_DEFINE (rawshading, "rawshading", GST_RANK_NONE, gst_raw_shading_get_type ());

/* Takes `reference`, which may be NULL. */
static void
set_reference (GstRawShading *self, Shade shade, ShadingReference *reference)
{
  GST_OBJECT_LOCK (self);
  g_clear_pointer (&self->references[shade], shading_reference_unref);
  self->references[shade] = reference;
  self->n_dead = 0;
  GST_OBJECT_UNLOCK (self);
  self->has_warned = FALSE;
}

static void
reset (GstRawFilter *filter)
{
  g_clear_pointer (&GST_RAW_SHADING (filter)->collector, shading_collector_free);
}

static gboolean
inspect (GstRawFilter *filter, GstBuffer *buffer, GError **error)
{
  GstRawShading *self = GST_RAW_SHADING (filter);

  GST_OBJECT_LOCK (self);
  if (self->requested != NEITHER) {
    self->capturing = self->requested;
    self->requested = NEITHER;
    reset (filter);
  }
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

/* A captured reference stays until a file takes its place, or the frames no longer fit it. */
static gboolean
update_reference (GstRawShading *self, Shade shade, const RawFormat *format, GError **error)
{
  const ShadingReference *old = self->references[shade];
  const char *path = self->files[shade];
  const gboolean fits = old && shading_reference_fits (old, format);
  const gboolean new_file = gst_raw_filter_was_set (GST_RAW_FILTER (self), &self->files[shade]);
  const gboolean new_mode = gst_raw_filter_was_set (GST_RAW_FILTER (self), &self->mode);

  if (old && old->captured && !(new_file && path)) {
    if (fits || self->capturing != NEITHER) {
      if (!fits)
        set_reference (self, shade, NULL);
      return TRUE;
    }
    return gst_raw_filter_refuse (error,
        "capture-%s: the reference was captured in another size or format; capture it again",
        shade_names[shade]);
  }
  if (fits && !new_file && !new_mode)
    return TRUE;
  set_reference (
      self, shade, path ? shading_reference_load (path, format, self->mode, error) : NULL);
  if (!path || self->references[shade])
    return TRUE;
  g_prefix_error (error, "%s-file: ", shade_names[shade]);
  return FALSE;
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

  g_clear_pointer (&self->corrector, shading_corrector_free);
  if (gst_raw_filter_was_set (filter, &self->mode))
    reset (filter);
  for (guint i = 0; i < G_N_ELEMENTS (levels); i++) {
    if (levels[i].codes > raw_format_max_code (in))
      return gst_raw_filter_refuse (error,
          "%s: it is too high for %d-bit codes; give it in sensor codes, or set bit-depth",
          levels[i].name, in->depth);
  }
  return update_reference (self, DARK, in, error) && update_reference (self, WHITE, in, error);
}

static gboolean
is_idle (GstRawFilter *filter, GstBuffer *buffer)
{
  GstRawShading *self = GST_RAW_SHADING (filter);

  return !self->references[DARK] && !self->references[WHITE] && self->capturing == NEITHER;
}

static double
black_of (GstRawShading *self, const RawFrame *frame)
{
  return self->black_level >= 0 ? self->black_level : black_meta_level (frame->buffer);
}

static void
warn_of_doubts (GstRawShading *self, const ShadingSetup *setup, GstBuffer *buffer)
{
  const double clipped = shading_corrector_report (self->corrector)->clipped_share;

  if (clipped > MAX_CLIPPED_SHARE)
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
        ("%.0f %% of the white reference is clipped; take it with less light or gain",
            100 * clipped),
        (NULL));
  if (shading_black_is_in_doubt (setup, GST_BASE_TRANSFORM_SINK_PAD (self), buffer))
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
        ("file-black-level: the stream's black level seems to be removed already, and a raw "
         "reference file would shade it wrongly; set this to where black lies in the files, or put "
         "rawshading first"),
        (NULL));
}

/* After a failure the corrector is as it was. */
static gboolean
make_corrector (
    GstRawShading *self, ShadingReference *const references[2], const RawFrame *in, GError **error)
{
  const ShadingSetup setup = { in->format, references[DARK], references[WHITE], black_of (self, in),
    self->file_black_level, self->target, self->pedestal, self->dead_threshold };
  ShadingCorrector *corrector = shading_corrector_new (&setup, error);

  if (!corrector)
    return FALSE;
  g_clear_pointer (&self->corrector, shading_corrector_free);
  self->corrector = corrector;
  if (!self->has_warned)
    warn_of_doubts (self, &setup, in->buffer);
  self->has_warned = TRUE;
  return TRUE;
}

static void
publish_dead_count (GstRawShading *self)
{
  GST_OBJECT_LOCK (self);
  self->n_dead = self->corrector ? shading_corrector_report (self->corrector)->n_dead : 0;
  GST_OBJECT_UNLOCK (self);
}

/* A useless capture is no reason to stop the stream: the earlier reference stays. */
static void
finish_capture (GstRawShading *self, ShadingReference *reference, const RawFrame *in)
{
  const Shade shade = self->capturing;
  ShadingReference *references[2] = { self->references[DARK], self->references[WHITE] };
  g_autoptr (GError) error = NULL;

  reference->captured = TRUE;
  reference->black = black_of (self, in);
  references[shade] = reference;
  self->capturing = NEITHER;
  self->has_warned = FALSE;
  reset (GST_RAW_FILTER (self));
  if (make_corrector (self, references, in, &error))
    set_reference (self, shade, shading_reference_ref (reference));
  else
    GST_ELEMENT_WARNING (
        self, RESOURCE, SETTINGS, ("capture-%s: %s", shade_names[shade], error->message), (NULL));
  publish_dead_count (self);
  gst_raw_filter_post (GST_RAW_FILTER (self), in->buffer,
      gst_structure_new ("rawshading", "reference", G_TYPE_STRING, shade_names[shade], "accepted",
          G_TYPE_BOOLEAN, error == NULL, "mean", G_TYPE_DOUBLE, shading_reference_mean (reference),
          NULL));
}

static gboolean
captures_columns (GstRawShading *self, const RawFormat *format)
{
  const ShadingReference *other = self->references[self->capturing == DARK ? WHITE : DARK];

  if (self->mode != SHADING_MODE_AUTO)
    return self->mode == SHADING_MODE_COLUMN;
  return format->kind == RAW_KIND_PLANAR || format->height == 1 || (other && other->per_column);
}

static void
capture (GstRawShading *self, const RawFrame *in)
{
  gboolean settling = FALSE;

  if (frame_meta_get_boolean (in->buffer, FRAME_META_SETTLING, &settling) && settling)
    return;
  if (!self->collector) {
    const gboolean columns = captures_columns (self, &in->format);

    self->collector = shading_collector_new (
        &in->format, columns, columns ? self->capture_lines : self->capture_frames);
  }

  g_autoptr (ShadingReference) reference = shading_collector_add (self->collector, in);
  if (reference)
    finish_capture (self, reference, in);
}

static gboolean
process (GstRawFilter *filter, const RawFrame *in, RawFrame *out, GError **error)
{
  GstRawShading *self = GST_RAW_SHADING (filter);

  if (self->capturing != NEITHER)
    capture (self, in);
  if (!self->references[DARK] && !self->references[WHITE]) {
    for (int i = 0; i < in->n_planes; i++)
      raw_plane_copy (&out->planes[i], &in->planes[i], FALSE);
    return TRUE;
  }
  if (!self->corrector) {
    if (!make_corrector (self, self->references, in, error)) {
      g_prefix_error (
          error, self->references[WHITE]->captured ? "capture-white: " : "white-file: ");
      return FALSE;
    }
    publish_dead_count (self);
  }
  shading_corrector_run (self->corrector, in, out, black_of (self, in));

  const ShadingReport *report = shading_corrector_report (self->corrector);
  if (gst_raw_filter_wants_messages (filter))
    gst_raw_filter_post (filter, in->buffer,
        gst_structure_new ("rawshading-frame", "dead", G_TYPE_UINT, report->n_dead, "mean-gain",
            G_TYPE_DOUBLE, report->mean_gain, NULL));
  return black_meta_update (
      &self->meta_cache, out->buffer, self->pedestal, report->mean_gain, error);
}

static void
request_capture (GstRawShading *self, Shade shade)
{
  GST_OBJECT_LOCK (self);
  self->requested = shade;
  GST_OBJECT_UNLOCK (self);
}

static void
capture_dark (GstRawShading *self)
{
  request_capture (self, DARK);
}

static void
capture_white (GstRawShading *self)
{
  request_capture (self, WHITE);
}

static gboolean
save (GstRawShading *self, Shade shade, const char *path)
{
  g_autoptr (ShadingReference) reference = NULL;
  g_autoptr (GError) error = NULL;

  GST_OBJECT_LOCK (self);
  if (self->references[shade])
    reference = shading_reference_ref (self->references[shade]);
  GST_OBJECT_UNLOCK (self);

  if (!path || !*path)
    gst_raw_filter_refuse (&error, "give the name of a file");
  else if (!reference)
    gst_raw_filter_refuse (&error, "there is no such reference yet; capture it first");
  else if (shading_reference_save (reference, path, &error))
    return TRUE;
  GST_ELEMENT_WARNING (
      self, RESOURCE, WRITE, ("save-%s: %s", shade_names[shade], error->message), (NULL));
  return FALSE;
}

static gboolean
save_dark (GstRawShading *self, const char *path)
{
  return save (self, DARK, path);
}

static gboolean
save_white (GstRawShading *self, const char *path)
{
  return save (self, WHITE, path);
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
  set_reference (self, DARK, NULL);
  set_reference (self, WHITE, NULL);
  g_clear_pointer (&self->corrector, shading_corrector_free);
  black_meta_cache_clear (&self->meta_cache);
  G_OBJECT_CLASS (gst_raw_shading_parent_class)->finalize (object);
}

#define SETTING(member, type, ...) \
  gst_raw_filter_class_add_setting ( \
      klass, G_STRUCT_OFFSET (GstRawShading, member), g_param_spec_##type (__VA_ARGS__))

static void
add_properties (GstRawFilterClass *klass)
{
  static const GEnumValue modes[] = {
    { SHADING_MODE_AUTO, "Columns for planar colour and for a reference of one line, else pixels",
        "auto" },
    { SHADING_MODE_COLUMN, "A reference for each column of a line sensor", "column" },
    { SHADING_MODE_PIXEL, "A reference for each pixel of a camera", "pixel" },
    { 0 },
  };

  SETTING (files[DARK], string, "dark-file", "Dark file",
      "PGM, PPM or PFM file of raw codes, taken without light", NULL, RAW_PARAM_SETTING);
  SETTING (files[WHITE], string, "white-file", "White file",
      "PGM, PPM or PFM file of raw codes, taken of an even white", NULL, RAW_PARAM_SETTING);
  SETTING (mode, enum, "mode", "Mode", "How files are read and references are captured",
      g_enum_register_static ("GstRawShadingMode", modes), SHADING_MODE_AUTO, RAW_PARAM_SETTING);
  SETTING (target, double, "target", "Target",
      "What the white reference becomes, in sensor codes above the pedestal (0: 95 % of full scale "
      "for columns, each colour's mean for pixels)",
      0, G_MAXUINT32, 0, RAW_PARAM_TUNING);
  SETTING (pedestal, uint, "pedestal", "Pedestal",
      "What the dark reference becomes, in sensor codes", 0, G_MAXUINT32, 0, RAW_PARAM_TUNING);
  SETTING (black_level, double, "black-level", "Black level",
      "The stream's black in sensor codes, which stands in for a dark reference (-1: from the "
      "meta)",
      -1, G_MAXUINT32, -1, RAW_PARAM_TUNING);
  SETTING (file_black_level, double, "file-black-level", "File black level",
      "Where black lies in the files, in sensor codes (-1: where it does in the stream)", -1,
      G_MAXUINT32, -1, RAW_PARAM_SETTING);
  SETTING (dead_threshold, double, "dead-threshold", "Dead threshold",
      "Share of its neighbours' response below which a column or pixel is filled from them", 0, 1,
      0.5, RAW_PARAM_SETTING);
  SETTING (capture_frames, uint, "capture-frames", "Capture frames",
      "Frames that a capture averages for each pixel", 1, 4096, 16, RAW_PARAM_SETTING);
  SETTING (capture_lines, uint, "capture-lines", "Capture lines",
      "Lines that a capture averages for each column", 1, 4096, 128, RAW_PARAM_SETTING);
  gst_raw_filter_class_add_reading (klass, read_dead,
      g_param_spec_uint ("dead", "Dead", "Count of dead columns or pixels in the references", 0,
          G_MAXUINT, 0, RAW_PARAM_READING));
}

/* docs/shading.md describes them. */
static void
add_signals (GType type)
{
  const GSignalFlags flags = G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION;

  g_signal_new_class_handler (
      "capture-dark", type, flags, G_CALLBACK (capture_dark), NULL, NULL, NULL, G_TYPE_NONE, 0);
  g_signal_new_class_handler (
      "capture-white", type, flags, G_CALLBACK (capture_white), NULL, NULL, NULL, G_TYPE_NONE, 0);
  g_signal_new_class_handler ("save-dark", type, flags, G_CALLBACK (save_dark), NULL, NULL, NULL,
      G_TYPE_BOOLEAN, 1, G_TYPE_STRING);
  g_signal_new_class_handler ("save-white", type, flags, G_CALLBACK (save_white), NULL, NULL, NULL,
      G_TYPE_BOOLEAN, 1, G_TYPE_STRING);
}

static void
gst_raw_shading_class_init (GstRawShadingClass *own_class)
{
  GstRawFilterClass *klass = GST_RAW_FILTER_CLASS (own_class);

  add_properties (klass);
  add_signals (G_TYPE_FROM_CLASS (klass));
  G_OBJECT_CLASS (klass)->finalize = finalize;
  klass->in_place = TRUE;
  klass->reset = reset;
  klass->inspect = inspect;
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
