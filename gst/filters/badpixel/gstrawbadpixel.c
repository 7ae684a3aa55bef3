/**
 * SECTION:element-rawbadpixel
 *
 * Repairs hot and dead pixels: those that it detects, those of a map, and those that it learns.
 * Every other pixel keeps its exact value.
 *
 * |[
 * gst-launch-1.0 kac9617src chip-bad-pixel=false ! rawbadpixel ! videoconvert ! autovideosink
 * ]|
 */
#include "../elements.h"
#include "../base/gstrawfilter.h"
#include "known-defects.h"
#include "learner.h"

G_DECLARE_FINAL_TYPE (GstRawBadPixel, gst_raw_bad_pixel, GST, RAW_BAD_PIXEL, GstRawFilter)

struct _GstRawBadPixel {
  GstRawFilter parent;

  gboolean detect;
  double hot_threshold, cold_threshold;
  const char *map;
  gboolean learn;
  gboolean mark;

  /* Written under the object lock. */
  KnownDefects known;
  guint corrected;

  GArray *mapped, *learned; /* DefectPosition */
  RawDefectRule rule;
  RawCorrector *corrector;
  Learner *learner; /* NULL until it is needed */
};

G_DEFINE_TYPE (GstRawBadPixel, gst_raw_bad_pixel, GST_TYPE_RAW_FILTER);
GST_ELEMENT_REGISTER_DEFINE (
    rawbadpixel, "rawbadpixel", GST_RANK_NONE, gst_raw_bad_pixel_get_type ());

static gint64
threshold_in_samples (double codes, const RawFormat *format)
{
  return codes < 0 ? -1 : (gint64) MIN (codes, raw_format_max_code (format)) << format->shift;
}

static gboolean
load_map (GstRawBadPixel *self, GError **error)
{
  GArray *mapped = NULL;

  if (self->map && !(mapped = defect_map_load (self->map, error))) {
    g_prefix_error (error, "map: ");
    return FALSE;
  }
  if (mapped)
    RAW_FILTER_LOG (INFO, self, "loaded %u entries from %s", mapped->len, self->map);
  if (mapped && mapped->len == 0)
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
        ("map: %s lists no pixels; check that it is the right file", self->map), (NULL));
  g_clear_pointer (&self->mapped, g_array_unref);
  self->mapped = mapped;
  return TRUE;
}

static void
rebuild_known (GstRawBadPixel *self, const RawFormat *format)
{
  GST_OBJECT_LOCK (self);
  known_defects_restart (&self->known, format->width, format->height);
  guint outside = self->mapped ? known_defects_add (&self->known, self->mapped, 0) : 0;
  known_defects_add (&self->known, self->learned, 0);
  GST_OBJECT_UNLOCK (self);

  if (outside)
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
        ("map: %u of the entries in %s lie outside the %dx%d frame; check that it was made for "
         "this "
         "window and crop",
            outside, self->map, format->width, format->height),
        (NULL));
}

static gboolean
configure (GstRawFilter *filter, const RawFormat *in, const RawFormat *out, GError **error)
{
  GstRawBadPixel *self = GST_RAW_BAD_PIXEL (filter);
  RawWorkers *workers = gst_raw_filter_get_workers (filter);
  gboolean new_map = gst_raw_filter_was_set (filter, &self->map);
  gboolean new_size = in->width != self->known.width || in->height != self->known.height;

  if (new_map && !load_map (self, error))
    return FALSE;
  if (new_size)
    g_array_set_size (self->learned, 0);
  if (new_size)
    g_clear_pointer (&self->learner, learner_free);
  if (!self->corrector || !raw_corrector_fits (self->corrector, in->width, workers)) {
    RAW_FILTER_LOG (DEBUG, self, "made tables");
    g_clear_pointer (&self->corrector, raw_corrector_free);
    self->corrector = raw_corrector_new (in->width, workers);
  }
  if (new_map || new_size)
    rebuild_known (self, in);

  self->rule = (RawDefectRule){
    .step = raw_format_color_step (in),
    .green_parity = in->order == RAW_ORDER_RGGB || in->order == RAW_ORDER_BGGR,
    .shift = in->shift,
    .white = raw_format_max_code (in) << in->shift,
    .detect = self->detect,
    .mark = self->mark,
    .hot = threshold_in_samples (self->hot_threshold, in),
    .cold = threshold_in_samples (self->cold_threshold, in),
    .known = self->known.mask,
  };
  raw_defect_rule_set_path (&self->rule, in->sample_bytes, raw_path_best ());
  RAW_FILTER_LOG (DEBUG, self, "thresholds: hot %g, cold %g codes (-1: automatic)",
      self->hot_threshold, self->cold_threshold);
  return TRUE;
}

static void
set_corrected (GstRawBadPixel *self, guint corrected)
{
  GST_OBJECT_LOCK (self);
  self->corrected = corrected;
  GST_OBJECT_UNLOCK (self);
}

static gboolean
is_idle (GstRawFilter *filter, GstBuffer *buffer)
{
  GstRawBadPixel *self = GST_RAW_BAD_PIXEL (filter);

  if (self->detect || self->learn || self->known.mask)
    return FALSE;
  set_corrected (self, 0);
  return TRUE;
}

static void
learn (GstRawBadPixel *self, const RawFrame *in)
{
  const guint before = self->learned->len;

  if (!self->learner)
    self->learner = learner_new (in->format.width);
  learner_watch (self->learner, &self->rule, in, self->learned);
  if (self->learned->len > before)
    RAW_FILTER_LOG (DEBUG, self, "learned %u more pixels", self->learned->len - before);

  GST_OBJECT_LOCK (self);
  known_defects_add (&self->known, self->learned, before);
  GST_OBJECT_UNLOCK (self);
  self->rule.known = self->known.mask;
}

static void
adapt (GstRawBadPixel *self, const RawPlane *plane)
{
  const RawDefectRule *rule = &self->rule;
  const double code = 1u << rule->shift;

  raw_defect_rule_adapt (&self->rule, plane);
  RAW_FILTER_LOG (LOG, self,
      "in codes: black %.1f, range %.1f, noise %.2f to %.2f, thresholds %u hot and %u cold",
      rule->levels.black / code, rule->levels.range / code,
      raw_levels_noise (&rule->levels, rule->levels.dark) / code,
      raw_levels_noise (&rule->levels, rule->levels.bright) / code, rule->limits.hot >> rule->shift,
      rule->limits.cold >> rule->shift);
}

static gboolean
process (GstRawFilter *filter, const RawFrame *in, RawFrame *out, GError **error)
{
  GstRawBadPixel *self = GST_RAW_BAD_PIXEL (filter);
  guint corrected = 0;

  for (int i = 0; i < in->n_planes; i++) {
    adapt (self, &in->planes[i]);
    if (self->learn && i == 0)
      learn (self, in);
    corrected += raw_corrector_run (self->corrector, &self->rule, &in->planes[i], &out->planes[i]);
  }
  set_corrected (self, corrected);
  RAW_FILTER_LOG (LOG, self, "corrected %u pixels", corrected);

  if (gst_raw_filter_wants_messages (filter))
    gst_raw_filter_post (filter, in->buffer,
        gst_structure_new ("rawbadpixel", "corrected", G_TYPE_UINT, corrected, "learned",
            G_TYPE_UINT, self->learned->len, NULL));
  return TRUE;
}

/* A failure is only a warning: it is no reason to stop the stream. */
static gboolean
save_map (GstRawBadPixel *self, const char *path)
{
  g_autoptr (GError) error = NULL;

  GST_OBJECT_LOCK (self);
  gboolean has_seen_frames = self->known.width > 0;
  g_autoptr (GArray) positions = known_defects_list (&self->known);
  GST_OBJECT_UNLOCK (self);

  if (!path || !*path)
    gst_raw_filter_refuse (&error, "give the name of a file");
  else if (!has_seen_frames)
    gst_raw_filter_refuse (&error, "no frame has passed yet, so there is nothing to save");
  else if (defect_map_save (path, positions, &error))
    return TRUE;
  GST_ELEMENT_WARNING (self, RESOURCE, WRITE, ("save-map: %s", error->message), (NULL));
  return FALSE;
}

static void
read_corrected (GstRawFilter *filter, GValue *value)
{
  g_value_set_uint (value, GST_RAW_BAD_PIXEL (filter)->corrected);
}

static void
reset (GstRawFilter *filter)
{
  g_clear_pointer (&GST_RAW_BAD_PIXEL (filter)->learner, learner_free);
}

static void
finalize (GObject *object)
{
  GstRawBadPixel *self = GST_RAW_BAD_PIXEL (object);

  g_free (self->known.mask);
  g_clear_pointer (&self->mapped, g_array_unref);
  g_array_unref (self->learned);
  g_clear_pointer (&self->corrector, raw_corrector_free);
  g_clear_pointer (&self->learner, learner_free);
  G_OBJECT_CLASS (gst_raw_bad_pixel_parent_class)->finalize (object);
}

#define SETTING(member, pspec) \
  gst_raw_filter_class_add_setting (klass, G_STRUCT_OFFSET (GstRawBadPixel, member), pspec)

static void
add_properties (GstRawFilterClass *klass)
{
  SETTING (detect,
      g_param_spec_boolean (
          "detect", "Detect", "Look for bad pixels in each frame", TRUE, RAW_PARAM_TUNING));
  SETTING (hot_threshold,
      g_param_spec_double ("hot-threshold", "Hot threshold",
          "A pixel no more than this above its neighbours is never detected, in sensor codes; "
          "detail nearby widens the margin (-1: follow the picture's noise)",
          -1, G_MAXUINT32, -1, RAW_PARAM_TUNING));
  SETTING (cold_threshold,
      g_param_spec_double ("cold-threshold", "Cold threshold",
          "A pixel no more than this below its neighbours is never detected, in sensor codes; "
          "detail nearby widens the margin (-1: follow the picture's noise)",
          -1, G_MAXUINT32, -1, RAW_PARAM_TUNING));
  SETTING (map,
      g_param_spec_string ("map", "Map",
          "File of pixels to repair always, a line of \"column row [time]\" for each; "
          "row -1 is the whole column, column -1 the whole row",
          NULL, RAW_PARAM_SETTING));
  SETTING (learn,
      g_param_spec_boolean ("learn", "Learn",
          "Remember and repair weak defects that stay in place while the picture moves or is dark",
          FALSE, RAW_PARAM_TUNING));
  SETTING (mark,
      g_param_spec_boolean ("mark", "Mark",
          "Set bad pixels to full scale instead of repairing them", FALSE, RAW_PARAM_TUNING));
  gst_raw_filter_class_add_reading (klass, read_corrected,
      g_param_spec_uint ("corrected", "Corrected", "Pixels corrected in the last frame", 0,
          G_MAXUINT, 0, RAW_PARAM_READING));
}

static void
gst_raw_bad_pixel_class_init (GstRawBadPixelClass *own_class)
{
  GstRawFilterClass *klass = GST_RAW_FILTER_CLASS (own_class);

  GST_DEBUG_CATEGORY_INIT (klass->category, "rawbadpixel", 0, "Bad pixel correction");
  G_OBJECT_CLASS (klass)->finalize = finalize;
  klass->in_place = TRUE;
  klass->configure = configure;
  klass->is_idle = is_idle;
  klass->process = process;
  klass->reset = reset;
  add_properties (klass);

  /**
   * GstRawBadPixel::save-map:
   * @path: the file to write
   *
   * Saves the mapped and the learned pixels, in the format that `map` reads.
   *
   * Returns: whether it was written
   */
  g_signal_new_class_handler ("save-map", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK (save_map), NULL, NULL, NULL, G_TYPE_BOOLEAN,
      1, G_TYPE_STRING);

  gst_raw_filter_class_add_pads (klass, NULL, NULL);
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Raw bad pixel correction",
      "Filter/Effect/Video", "Repairs hot and dead pixels in raw sensor frames",
      "The gst-imager authors");
}

static void
gst_raw_bad_pixel_init (GstRawBadPixel *self)
{
  self->learned = g_array_new (FALSE, FALSE, sizeof (DefectPosition));
}
