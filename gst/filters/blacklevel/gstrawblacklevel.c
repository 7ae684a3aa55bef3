/**
 * SECTION:element-rawblacklevel
 *
 * Subtracts the black level: one that is given, measured in the optically black margins, or stated
 * by a tuning file or the frame's meta.
 *
 * |[
 * gst-launch-1.0 kac9617src optical-black=true chip-black-level=false ! rawblacklevel crop=true \
 *   ! videoconvert ! autovideosink
 * ]|
 */
#include "gstrawblacklevel.h"

#include <math.h>
#include <string.h>

#include "../base/reference-picture.h"
#include "../elements.h"
#include "crop.h"
#include "darkness.h"

static const char *const source_names[] = { "the properties", "the dark frame", "the margins",
  "the tuning file", "the frame's meta" };

#define STALE_MARGINS \
  "an element upstream changed the frame's size, so the black margins in the caps are stale"
#define LIT_MARGINS "the black margins are not dark"
#define MARGINS_CURE \
  "put rawblacklevel before any element that crops, scales or flips, or set black-left, " \
  "black-right, black-top and black-bottom"

G_DEFINE_TYPE (GstRawBlackLevel, gst_raw_black_level, GST_TYPE_RAW_FILTER);
GST_ELEMENT_REGISTER_DEFINE (
    rawblacklevel, "rawblacklevel", GST_RANK_NONE, gst_raw_black_level_get_type ());

static GstCaps *
other_caps (GstRawFilter *filter, GstPadDirection direction, GstCaps *caps)
{
  GstRawBlackLevel *self = GST_RAW_BLACK_LEVEL (filter);

  GST_OBJECT_LOCK (self);
  gboolean crop = self->crop;
  RawMargins margins = self->margins;
  GST_OBJECT_UNLOCK (self);

  return crop ? black_crop_caps (caps, direction, &margins) : gst_caps_ref (caps);
}

static gboolean
has_new_shape (GstRawBlackLevel *self)
{
  const int *shaping[] = { &self->crop, &self->margins.left, &self->margins.right,
    &self->margins.top, &self->margins.bottom };

  for (guint i = 0; i < G_N_ELEMENTS (shaping); i++) {
    if (gst_raw_filter_was_set (GST_RAW_FILTER (self), shaping[i]))
      return TRUE;
  }
  return FALSE;
}

/* Margins that leave no picture are refused here, since a crop by them could not be negotiated. */
static gboolean
inspect (GstRawFilter *filter, GstBuffer *buffer, GError **error)
{
  GstRawBlackLevel *self = GST_RAW_BLACK_LEVEL (filter);
  RawFormat in;

  if (!has_new_shape (self))
    return TRUE;
  gst_base_transform_reconfigure_src (GST_BASE_TRANSFORM (filter));

  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (GST_BASE_TRANSFORM_SINK_PAD (filter));
  if (!caps || !raw_format_from_caps (&in, caps, NULL))
    return TRUE;
  const RawMargins margins = black_margins_resolve (&self->margins, &in);
  return raw_margins_check (&margins, &in, error);
}

static gboolean
check_code (const char *property, double value, const RawFormat *format, GError **error)
{
  return value <= raw_format_max_code (format) ||
      gst_raw_filter_refuse (error,
          "%s: %.0f is above the highest %d-bit code; give it in sensor codes, or set bit-depth",
          property, ceil (value), format->depth);
}

static gboolean
read_given_levels (GstRawBlackLevel *self, const RawFormat *format, double given[4], GError **error)
{
  guint n = gst_value_array_get_size (self->levels);

  if (n != 0 && n != 4)
    return gst_raw_filter_refuse (error, "levels: there are %u; give four, as <R,Gr,Gb,B>", n);
  for (guint i = 0; i < 4; i++) {
    GValue level = G_VALUE_INIT;

    g_value_set_double (g_value_init (&level, G_TYPE_DOUBLE), MAX (self->level, 0));
    if (n)
      g_value_transform (gst_value_array_get_value (self->levels, i), &level);
    given[i] = g_value_get_double (&level);
    if (!check_code (n ? "levels" : "level", given[i], format, error))
      return FALSE;
  }
  return TRUE;
}

/* Leaves `loaded` NULL unless the property names a new file, or the frames have a new format. */
static gboolean
load_dark_frame (GstRawBlackLevel *self, const RawFormat *format, PnmImage **loaded, GError **error)
{
  ReferenceFacts facts;

  if (!self->dark_frame ||
      (!gst_raw_filter_was_set (GST_RAW_FILTER (self), &self->dark_frame) &&
          memcmp (format, &self->format, sizeof *format) == 0))
    return TRUE;
  *loaded = reference_picture_load (self->dark_frame, format, &facts, error);
  if (*loaded && black_dark_frame_check (*loaded, format, error) &&
      reference_facts_check_order (&facts, self->dark_frame, format, error))
    return TRUE;
  g_prefix_error (error, "dark-frame: ");
  return FALSE;
}

static gboolean
choose_source (GstRawBlackLevel *self, const RawMargins *margins, const TuningFile *tuning,
    Source *source, GError **error)
{
  gboolean has_sides = margins->left || margins->right;
  gboolean has_margins = has_sides || margins->top || margins->bottom;
  gboolean has_level = self->level >= 0 || gst_value_array_get_size (self->levels) > 0;
  gboolean is_tuned = tuning && tuning->has_black;

  if (gst_raw_filter_has_stale_margins (GST_RAW_FILTER (self)) && !has_margins &&
      (self->crop || self->mode == MODE_PER_ROW || self->mode == MODE_OPTICAL_BLACK))
    return gst_raw_filter_refuse (
        error, "%s: " STALE_MARGINS "; " MARGINS_CURE, self->crop ? "crop" : "mode");
  if (self->mode == MODE_PER_ROW && !has_sides)
    return gst_raw_filter_refuse (
        error, "mode: per-row needs black columns; set black-left or black-right");
  if (self->mode == MODE_OPTICAL_BLACK && !has_margins)
    return gst_raw_filter_refuse (error,
        "mode: optical-black needs margins, and the caps name none; set black-left, black-right, "
        "black-top or black-bottom");

  if (self->mode == MODE_PER_ROW || self->mode == MODE_OPTICAL_BLACK)
    *source = SOURCE_MARGINS;
  else if (self->dark_frame)
    *source = SOURCE_DARK_FRAME;
  else if (has_level || (self->mode == MODE_FIXED && !is_tuned))
    *source = SOURCE_GIVEN;
  else if (is_tuned && (self->mode == MODE_FIXED || !has_margins))
    *source = SOURCE_TUNING_FILE;
  else
    *source = has_margins ? SOURCE_MARGINS : SOURCE_META;
  return TRUE;
}

static gboolean
check_range (GstRawBlackLevel *self, const RawFormat *format, const double *given, double white,
    GError **error)
{
  if (self->pedestal >= raw_format_max_code (format))
    return gst_raw_filter_refuse (error, "pedestal: %u leaves no room in %d-bit codes; lower it",
        self->pedestal, format->depth);
  for (int i = 0; i < 4 && self->rescale && given; i++) {
    if (white <= given[i])
      return gst_raw_filter_refuse (
          error, "white-level: %.0f is not above the black level; raise it", white);
  }
  return check_code ("white-level", self->white_level, format, error);
}

static void
reset (GstRawFilter *filter)
{
  GST_RAW_BLACK_LEVEL (filter)->smoother.has_history = FALSE;
  GST_RAW_BLACK_LEVEL (filter)->has_warned_of_margins = FALSE;
}

static void
take_tuning (GstRawBlackLevel *self, TuningFile *tuning, Source source)
{
  if (tuning && tuning != self->tuning && !tuning->has_black && source == SOURCE_META)
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
        ("tuning-file: %s has no rpi.black_level, so only the frame's meta counts; add it, or set "
         "level",
            self->tuning_file),
        (NULL));
  tuning_file_free (self->tuning);
  self->tuning = tuning;
}

static gboolean
configure (GstRawFilter *filter, const RawFormat *in, const RawFormat *out, GError **error)
{
  GstRawBlackLevel *self = GST_RAW_BLACK_LEVEL (filter);
  double white = self->white_level > 0 ? self->white_level : raw_format_max_code (in);
  RawMargins margins = black_margins_resolve (&self->margins, in);
  RawMargins cut = self->crop ? margins : (RawMargins){ 0 };
  g_autoptr (PnmImage) loaded = NULL;
  g_autoptr (TuningFile) tuning = NULL;
  double given[4] = { 0 };
  Source source = SOURCE_GIVEN;

  if (!raw_margins_check (&margins, in, error) || !read_given_levels (self, in, given, error) ||
      !load_dark_frame (self, in, &loaded, error) ||
      !tuning_setting_load (filter, &self->tuning_file, self->tuning, &tuning, error) ||
      !choose_source (self, &margins, tuning, &source, error) ||
      !check_range (self, in, source == SOURCE_GIVEN ? given : NULL, white, error))
    return FALSE;
  if (out->width != in->width - cut.left - cut.right ||
      out->height != in->height - cut.top - cut.bottom)
    return gst_raw_filter_refuse (error, "crop: %s",
        gst_raw_filter_has_stale_margins (filter) ? STALE_MARGINS "; " MARGINS_CURE
                                                  : "downstream does not take the new frame size");

  if (loaded)
    RAW_FILTER_LOG (INFO, self, "loaded the dark frame %s", self->dark_frame);
  if (source != self->source || has_new_shape (self))
    RAW_FILTER_LOG (INFO, self,
        "the level comes from %s; margins: left %d, right %d, top %d, bottom %d",
        source_names[source], margins.left, margins.right, margins.top, margins.bottom);
  if (source != SOURCE_MARGINS || has_new_shape (self))
    self->smoother.has_history = FALSE;

  g_autoptr (PnmImage) old_dark = NULL;
  if (loaded || !self->dark_frame) {
    old_dark = self->dark;
    self->dark = g_steal_pointer (&loaded);
  }
  take_tuning (self, g_steal_pointer (&tuning), source);
  self->source = source;
  self->format = *in;
  memcpy (self->given, given, sizeof given);

  const BlackSetup setup = { *in, margins, self->crop, self->mode == MODE_PER_ROW, self->pedestal,
    self->rescale, self->dark, gst_raw_filter_get_workers (filter) };
  if (!self->subtractor || !black_subtractor_tune (self->subtractor, &setup)) {
    RAW_FILTER_LOG (DEBUG, self, "made tables");
    g_clear_pointer (&self->subtractor, black_subtractor_free);
    self->subtractor = black_subtractor_new (&setup);
  }
  return TRUE;
}

static double
mean_level (const double levels[4])
{
  return (levels[0] + levels[1] + levels[2] + levels[3]) / 4;
}

static WhiteLevels
input_white (GstRawBlackLevel *self, GstBuffer *buffer)
{
  if (self->white_level > 0)
    return (WhiteLevels){ round (self->white_level), self->white_level };
  return white_meta_get (buffer, &self->format);
}

static gboolean
is_idle (GstRawFilter *filter, GstBuffer *buffer)
{
  GstRawBlackLevel *self = GST_RAW_BLACK_LEVEL (filter);

  if (self->source == SOURCE_META && gst_raw_filter_has_stale_margins (filter))
    return FALSE;
  if (self->pedestal || self->white_level > 0 ||
      (self->rescale && input_white (self, buffer).top < raw_format_max_code (&self->format)))
    return FALSE;
  return self->source == SOURCE_META
      ? black_meta_level (buffer) == 0
      : self->source == SOURCE_GIVEN && mean_level (self->given) == 0;
}

/* Mono has one level, and planar colour one green. */
static void
read_meta_levels (const RawFrame *in, double levels[4])
{
  black_meta_levels (in->buffer, levels);
  if (in->format.kind == RAW_KIND_MONO)
    levels[0] = levels[1] = levels[2] = levels[3] = black_meta_level (in->buffer);
  else if (in->format.kind == RAW_KIND_PLANAR)
    levels[1] = levels[2] = (levels[1] + levels[2]) / 2;
}

static gboolean
read_tuned_levels (GstRawBlackLevel *self, const RawFrame *in, double levels[4])
{
  gboolean is_subtracted = FALSE;

  frame_meta_get_boolean (in->buffer, FRAME_META_BLACK_SUBTRACTED, &is_subtracted);
  return tuning_setting_get_black (self->tuning, is_subtracted, &in->format, levels);
}

/* For a frame whose margins cannot give the level. */
static gboolean
fall_back (
    GstRawBlackLevel *self, const RawFrame *in, const char *cause, double levels[4], GError **error)
{
  Source stand_in = SOURCE_META;

  if (self->smoother.has_history)
    memcpy (levels, self->smoother.applied, sizeof self->smoother.applied);
  else if (read_tuned_levels (self, in, levels))
    stand_in = SOURCE_TUNING_FILE;
  else if (frame_meta_get_black_levels (in->buffer, levels))
    read_meta_levels (in, levels);
  else
    return gst_raw_filter_refuse (
        error, "The frame's meta has no black level, and %s; set level, or " MARGINS_CURE, cause);
  black_subtractor_discard_rows (self->subtractor);
  if (!self->has_warned_of_margins)
    GST_ELEMENT_WARNING (self, STREAM, FORMAT,
        ("The level is taken from %s, since %s; " MARGINS_CURE,
            self->smoother.has_history ? "earlier frames" : source_names[stand_in], cause),
        (NULL));
  self->has_warned_of_margins = TRUE;
  return TRUE;
}

static gboolean
measure (GstRawBlackLevel *self, const RawFrame *in, double levels[4], GError **error)
{
  const RawMargins margins = black_margins_resolve (&self->margins, &in->format);
  double stated = -1;

  black_subtractor_measure (self->subtractor, in, levels);
  frame_meta_get_double (in->buffer, FRAME_META_BLACK_LEVEL, &stated);
  if (!black_margins_are_dark (in, &margins, (levels[1] + levels[2]) / 2, stated)) {
    /* A crop by the caps would cut off picture that nobody asked to lose. */
    if (self->crop && !self->smoother.has_history && raw_margins_any (&in->format.black) &&
        memcmp (&margins, &in->format.black, sizeof margins) == 0)
      return gst_raw_filter_refuse (error, "crop: " LIT_MARGINS "; " MARGINS_CURE);
    return fall_back (self, in, LIT_MARGINS, levels, error);
  }
  GST_OBJECT_LOCK (self);
  black_smoother_add (&self->smoother, in->buffer, levels, self->smoothing);
  self->has_measured = TRUE;
  GST_OBJECT_UNLOCK (self);
  memcpy (levels, self->smoother.applied, sizeof self->smoother.applied);
  return TRUE;
}

static gboolean
process (GstRawFilter *filter, const RawFrame *in, RawFrame *out, GError **error)
{
  GstRawBlackLevel *self = GST_RAW_BLACK_LEVEL (filter);
  double levels[4];

  if (self->source == SOURCE_MARGINS) {
    if (!measure (self, in, levels, error))
      return FALSE;
  } else if (self->source == SOURCE_META && gst_raw_filter_has_stale_margins (filter)) {
    if (!fall_back (self, in, STALE_MARGINS, levels, error))
      return FALSE;
  } else if (self->source == SOURCE_TUNING_FILE) {
    if (!read_tuned_levels (self, in, levels))
      read_meta_levels (in, levels);
  } else if (self->source == SOURCE_META)
    read_meta_levels (in, levels);
  else
    memcpy (levels, self->dark ? black_subtractor_dark_levels (self->subtractor) : self->given,
        sizeof levels);
  RAW_FILTER_LOG (LOG, self, "levels <%g,%g,%g,%g>", levels[0], levels[1], levels[2], levels[3]);

  const WhiteLevels white = input_white (self, in->buffer);
  const WhiteLevels new_white = black_subtractor_run (self->subtractor, in, out, levels, white);

  if (gst_raw_filter_wants_messages (filter)) {
    GstStructure *statistics = gst_structure_new_empty ("rawblacklevel");

    raw_structure_set_numbers (
        statistics, "levels", self->smoother.has_history ? self->smoother.levels : levels, 4);
    gst_raw_filter_post (filter, in->buffer, statistics);
  }
  return black_meta_update (&self->meta_cache, out->buffer, self->pedestal,
      black_subtractor_gain (self->subtractor, mean_level (levels), white.top), new_white, error);
}

static void
finalize (GObject *object)
{
  g_clear_pointer (&GST_RAW_BLACK_LEVEL (object)->subtractor, black_subtractor_free);
  g_clear_pointer (&GST_RAW_BLACK_LEVEL (object)->dark, pnm_image_free);
  tuning_file_free (GST_RAW_BLACK_LEVEL (object)->tuning);
  black_meta_cache_clear (&GST_RAW_BLACK_LEVEL (object)->meta_cache);
  G_OBJECT_CLASS (gst_raw_black_level_parent_class)->finalize (object);
}

static void
gst_raw_black_level_class_init (GstRawBlackLevelClass *own_class)
{
  GstRawFilterClass *klass = GST_RAW_FILTER_CLASS (own_class);

  GST_DEBUG_CATEGORY_INIT (klass->category, "rawblacklevel", 0, "Black level subtraction");
  G_OBJECT_CLASS (klass)->finalize = finalize;
  klass->other_caps = other_caps;
  klass->in_place = TRUE;
  klass->reads_stored = TRUE;
  klass->inspect = inspect;
  klass->configure = configure;
  klass->is_idle = is_idle;
  klass->process = process;
  klass->reset = reset;
  black_add_properties (klass);
  gst_raw_filter_class_add_pads (klass, NULL, NULL);
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Raw black level",
      "Filter/Effect/Video", "Subtracts the black level from raw sensor frames",
      "The gst-imager authors");
}

static void
gst_raw_black_level_init (GstRawBlackLevel *self)
{
}
