/* Loads and captures the references that rawshading uses, and makes its corrector from them. */
#include "gstrawshading.h"
#include "prior-black.h"

#define MAX_CLIPPED_SHARE 0.01

void
shading_set_reference (GstRawShading *self, Shade shade, ShadingReference *reference)
{
  GST_OBJECT_LOCK (self);
  g_clear_pointer (&self->references[shade], shading_reference_unref);
  self->references[shade] = reference;
  self->n_dead = 0;
  GST_OBJECT_UNLOCK (self);
  self->has_warned = FALSE;
}

/* A captured reference stays until a file takes its place, or the frames no longer fit it. */
gboolean
shading_update_reference (GstRawShading *self, Shade shade, const RawFormat *format, GError **error)
{
  const ShadingReference *old = self->references[shade];
  const char *path = self->files[shade];
  const gboolean fits = old && shading_reference_fits (old, format);
  const gboolean new_file = gst_raw_filter_was_set (GST_RAW_FILTER (self), &self->files[shade]);
  const gboolean new_mode = gst_raw_filter_was_set (GST_RAW_FILTER (self), &self->mode);

  if (old && old->captured && !(new_file && path)) {
    if (fits || self->capturing != NEITHER) {
      if (!fits)
        shading_set_reference (self, shade, NULL);
      return TRUE;
    }
    return gst_raw_filter_refuse (error,
        "capture-%s: the reference was captured in another size or format; capture it again",
        shade_name (shade));
  }
  if (fits && !new_file && !new_mode)
    return TRUE;
  shading_set_reference (
      self, shade, path ? shading_reference_load (path, format, self->mode, error) : NULL);
  if (!path || self->references[shade])
    return TRUE;
  g_prefix_error (error, "%s-file: ", shade_name (shade));
  return FALSE;
}

double
shading_black_of (GstRawShading *self, const RawFrame *frame)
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
  const ShadingSetup setup = { in->format, references[DARK], references[WHITE],
    shading_black_of (self, in), self->file_black_level, self->target, self->pedestal,
    self->dead_threshold };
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
  reference->black = self->black_level;
  if (reference->black < 0)
    frame_meta_get_double (in->buffer, FRAME_META_BLACK_LEVEL, &reference->black);
  references[shade] = reference;
  self->capturing = NEITHER;
  self->has_warned = FALSE;
  g_clear_pointer (&self->collector, shading_collector_free);
  if (make_corrector (self, references, in, &error))
    shading_set_reference (self, shade, shading_reference_ref (reference));
  else
    GST_ELEMENT_WARNING (
        self, RESOURCE, SETTINGS, ("capture-%s: %s", shade_name (shade), error->message), (NULL));
  publish_dead_count (self);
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

gboolean
shading_ensure_corrector (GstRawShading *self, const RawFrame *in, GError **error)
{
  if (self->corrector)
    return TRUE;
  if (!make_corrector (self, self->references, in, error)) {
    g_prefix_error (error, self->references[WHITE]->captured ? "capture-white: " : "white-file: ");
    return FALSE;
  }
  publish_dead_count (self);
  return TRUE;
}
