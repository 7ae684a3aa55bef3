/* Loads and captures the references that rawshading uses, and makes its corrector from them. */
#include <math.h>
#include <string.h>

#include "gstrawshading.h"
#include "lens-tables.h"

#define MAX_CLIPPED_SHARE 0.01
/* Of full scale: a dark reference this near to the stream's black was taken as the stream is. */
#define SAME_BLACK_SHARE 0.005
/* A black level that stays for this many frames has come to rest. */
#define SETTLING_FRAMES 8
/* A colour's black that moves less than this against the others needs no new tables. */
#define SAME_OFFSET_CODES 0.25

/* Whether references from files seem to hold a black level that the stream has lost. */
static gboolean
files_keep_black (const GstRawShading *self, const ShadingSetup *setup)
{
  if (setup->file_black >= 0 || !(self->black_is_subtracted || self->meta_black == 0))
    return FALSE;
  if (setup->dark && !setup->dark->captured)
    return fabs (shading_reference_mean (setup->dark) - setup->black) >
        SAME_BLACK_SHARE * raw_format_max_code (&setup->format);
  return setup->white && !setup->white->captured && !setup->white->holds_gains;
}

static void
warn_of_references (GstRawShading *self, const ShadingReport *report)
{
  if (report->clipped_share > MAX_CLIPPED_SHARE)
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
        ("%.0f %% of the white reference is clipped; take it with less light or gain",
            100 * report->clipped_share),
        (NULL));
  if (files_keep_black (self, &self->setup))
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
        ("file-black-level: the stream's black level seems to be removed already, and a raw "
         "reference file would shade it wrongly; set this to where black lies in the files, or put "
         "rawshading first"),
        (NULL));
}

/* Puts the setup's references to use, with new tables. A failure changes nothing. */
static gboolean
rebuild (GstRawShading *self, const ShadingSetup *setup, GError **error)
{
  g_autoptr (ShadingReference) old_dark = NULL;
  g_autoptr (ShadingReference) old_white = NULL;
  ShadingCorrector *corrector = NULL;

  if ((setup->dark || setup->white) && !(corrector = shading_corrector_new (setup, error)))
    return FALSE;
  g_clear_pointer (&self->corrector, shading_corrector_free);
  self->corrector = corrector;
  self->setup = *setup;

  GST_OBJECT_LOCK (self);
  old_dark = self->references[DARK];
  old_white = self->references[WHITE];
  self->references[DARK] = shading_reference_ref (setup->dark);
  self->references[WHITE] = shading_reference_ref (setup->white);
  self->n_dead = corrector ? shading_corrector_report (corrector)->n_dead : 0;
  GST_OBJECT_UNLOCK (self);

  if (corrector)
    RAW_FILTER_LOG (DEBUG, self, "made tables for black level %g: %u dead, mean gain %.3f",
        setup->black, self->n_dead, shading_corrector_report (corrector)->mean_gain);
  if (corrector && (old_dark != setup->dark || old_white != setup->white))
    warn_of_references (self, shading_corrector_report (corrector));
  return TRUE;
}

static gboolean
load_file (GstRawShading *self, Shade shade, const RawFormat *format, ShadingReference **loaded,
    GError **error)
{
  const char *path = self->files[shade];

  if (!(*loaded = shading_reference_load (path, format, self->mode, self->resample, error))) {
    g_prefix_error (error, "%s-file: ", shade_name (shade));
    return FALSE;
  }
  RAW_FILTER_LOG (INFO, self, "loaded %s as the %s reference, by %s%s", path, shade_name (shade),
      (*loaded)->per_column ? "column" : "pixel", (*loaded)->interpolated ? ", resampled" : "");
  return TRUE;
}

/* One tuning file is given to every filter, so it is no error if it has nothing for this one. */
static gboolean
load_lens_tables (
    GstRawShading *self, const RawFormat *format, ShadingReference **loaded, GError **error)
{
  double kelvin = self->color_temperature;
  GError *failure = NULL;

  *loaded = shading_lens_tables_load (self->tuning_file, format, &kelvin, &failure);
  if (failure) {
    g_propagate_prefixed_error (error, failure, "tuning-file: ");
    return FALSE;
  }
  if (*loaded)
    RAW_FILTER_LOG (
        INFO, self, "loaded the lens shading tables of %s for %.0f K", self->tuning_file, kelvin);
  else if (gst_raw_filter_was_set (GST_RAW_FILTER (self), &self->tuning_file))
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
        ("tuning-file: %s has no lens shading tables (rpi.alsc); give a white-file",
            self->tuning_file),
        (NULL));
  return TRUE;
}

/* Whether a setting has changed that a reference from a file was made with. */
static gboolean
is_outdated (GstRawShading *self, Shade shade)
{
  GstRawFilter *filter = GST_RAW_FILTER (self);

  if (gst_raw_filter_was_set (filter, &self->files[shade]))
    return TRUE;
  if (self->files[shade])
    return gst_raw_filter_was_set (filter, &self->mode) ||
        gst_raw_filter_was_set (filter, &self->resample);
  return gst_raw_filter_was_set (filter, &self->tuning_file) ||
      gst_raw_filter_was_set (filter, &self->color_temperature);
}

/* A captured reference stays until a file takes its place, or the frames no longer fit it. */
static gboolean
choose_reference (GstRawShading *self, Shade shade, const RawFormat *format,
    ShadingReference **chosen, GError **error)
{
  ShadingReference *old = self->references[shade];
  const char *path = self->files[shade];
  const gboolean new_file = gst_raw_filter_was_set (GST_RAW_FILTER (self), &self->files[shade]);
  const gboolean is_capture = old && old->captured && !(new_file && path);

  if (old && shading_reference_fits (old, format) && (is_capture || !is_outdated (self, shade))) {
    *chosen = shading_reference_ref (old);
  } else if (is_capture) {
    return self->capturing != NEITHER ||
        gst_raw_filter_refuse (error,
            "capture-%s: the reference was captured in another size or format; capture it again",
            shade_name (shade));
  } else if (path) {
    return load_file (self, shade, format, chosen, error);
  } else if (shade == WHITE && self->tuning_file) {
    return load_lens_tables (self, format, chosen, error);
  }
  return TRUE;
}

/* Fills in the black levels, by what the user set, the stream states and the files state. */
static void
choose_black_levels (const GstRawShading *self, ShadingSetup *setup)
{
  const ShadingReference *dark = setup->dark, *white = setup->white;
  const double of_dark = dark && !dark->captured ? dark->black : -1;
  const double of_white = white && !white->captured ? white->black : -1;

  setup->assumed_black = MAX (of_dark >= 0 ? of_dark : of_white, 0);
  setup->black = shading_black (self, setup);
  setup->file_black = self->file_black_level;
  /* A dark picture shows the stream's black better than a stated level does, while it is there. */
  if (setup->file_black >= 0 || (dark && !self->black_is_subtracted))
    return;
  setup->file_black = of_dark >= 0 || !white || white->holds_gains ? of_dark : of_white;
}

/* Whether the frame's colours have other black levels than those in `setup`, which gets them. */
static gboolean
follow_color_offsets (const GstRawShading *self, ShadingSetup *setup)
{
  const gboolean counts =
      self->black_level < 0 && !setup->dark && setup->format.kind != RAW_KIND_MONO;
  gboolean has_moved = FALSE;

  for (int i = 0; i < 4; i++) {
    const double offset = counts ? self->meta_offsets[i] : 0;

    if (fabs (offset - setup->color_offsets[i]) > SAME_OFFSET_CODES) {
      setup->color_offsets[i] = offset;
      has_moved = TRUE;
    }
  }
  return has_moved;
}

gboolean
shading_update (GstRawShading *self, const RawFormat *format, GError **error)
{
  g_autoptr (ShadingReference) dark = NULL;
  g_autoptr (ShadingReference) white = NULL;
  const ShadingSetup *old = &self->setup;

  if (!choose_reference (self, DARK, format, &dark, error) ||
      !choose_reference (self, WHITE, format, &white, error))
    return FALSE;

  ShadingSetup setup = { *format, dark, white, .target = self->target, .pedestal = self->pedestal,
    .dead_threshold = self->dead_threshold };
  choose_black_levels (self, &setup);
  memcpy (setup.color_offsets, old->color_offsets, sizeof setup.color_offsets);
  const gboolean new_offsets = follow_color_offsets (self, &setup);
  const gboolean same_tables = self->corrector && !new_offsets && dark == old->dark &&
      white == old->white && setup.file_black == old->file_black &&
      setup.dead_threshold == old->dead_threshold &&
      memcmp (format, &old->format, sizeof *format) == 0;

  /* White stays where it was measured, however the level in the frames' meta drifts. */
  if (gst_raw_filter_was_set (GST_RAW_FILTER (self), &self->black_level))
    self->steady_frames = 0;
  else if (same_tables)
    setup.black = old->black;
  if (same_tables && shading_corrector_tune (self->corrector, &setup)) {
    self->setup = setup;
  } else if (!rebuild (self, &setup, error)) {
    g_prefix_error (error,
        same_tables                       ? "black-level: "
            : white && white->captured    ? "capture-white: "
            : white && white->holds_gains ? "tuning-file: "
                                          : "white-file: ");
    return FALSE;
  }
  return TRUE;
}

gboolean
shading_settle (GstRawShading *self, GError **error)
{
  ShadingSetup setup = self->setup;

  if (follow_color_offsets (self, &setup))
    return rebuild (self, &setup, error);
  return shading_corrector_report (self->corrector)->white_offset == 0 ||
      self->steady_frames++ < SETTLING_FRAMES || rebuild (self, &self->setup, error);
}

/* A useless capture is no reason to stop the stream: the earlier reference stays. */
static void
finish_capture (GstRawShading *self, ShadingReference *reference, const RawFrame *in)
{
  const Shade shade = self->capturing;
  ShadingSetup setup = self->setup;
  g_autoptr (GError) error = NULL;

  reference->captured = TRUE;
  reference->black = self->black_level >= 0 ? self->black_level : self->meta_black;
  *(shade == DARK ? &setup.dark : &setup.white) = reference;
  choose_black_levels (self, &setup);
  self->capturing = NEITHER;
  g_clear_pointer (&self->collector, shading_collector_free);
  RAW_FILTER_LOG (INFO, self, "captured the %s reference, by %s", shade_name (shade),
      reference->per_column ? "column" : "pixel");
  if (!rebuild (self, &setup, &error))
    GST_ELEMENT_WARNING (
        self, RESOURCE, SETTINGS, ("capture-%s: %s", shade_name (shade), error->message), (NULL));
  gst_raw_filter_post (GST_RAW_FILTER (self), in->buffer,
      gst_structure_new ("rawshading", "reference", G_TYPE_STRING, shade_name (shade), "accepted",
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

void
shading_capture (GstRawShading *self, const RawFrame *in)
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
