#include "frame-output.h"

void
frame_output_clear (FrameOutput *self)
{
  if (self->pool)
    gst_buffer_pool_set_active (self->pool, FALSE);
  gst_clear_object (&self->pool);
}

static gboolean
adopt_fixed_field (GQuark field, const GValue *value, gpointer structure)
{
  if (gst_value_is_fixed (value))
    gst_structure_id_set_value (structure, field, value);
  return TRUE;
}

/* Caps for the format, with what a caps filter adds to them, such as black margins. */
static GstCaps *
agree_on (const RawFormat *format, int fps_n, int fps_d, GstPad *pad)
{
  g_autoptr (GstCaps) caps = raw_format_to_caps (format);
  gst_caps_set_simple (caps, "framerate", GST_TYPE_FRACTION, fps_n, fps_d, NULL);
  g_autoptr (GstCaps) peer = gst_pad_peer_query_caps (pad, NULL);
  g_autoptr (GstCaps) common = gst_caps_intersect_full (peer, caps, GST_CAPS_INTERSECT_FIRST);

  for (guint i = 0; i < gst_caps_get_size (common); i++) {
    g_autoptr (GstCaps) agreed = gst_caps_copy (caps);
    RawFormat meant;
    gst_structure_foreach (
        gst_caps_get_structure (common, i), adopt_fixed_field, gst_caps_get_structure (agreed, 0));
    if (raw_format_from_caps (&meant, agreed, NULL) && meant.depth == format->depth &&
        meant.shift == format->shift)
      return g_steal_pointer (&agreed);
  }
  return NULL;
}

static GstCaps *
choose_format (const RawFormat *samples, int fps_n, int fps_d, GstPad *pad, RawFormat *format)
{
  gboolean can_fill_word = samples->kind == RAW_KIND_MONO && samples->sample_bytes < 4;

  for (int full_scale = can_fill_word; full_scale >= 0; full_scale--) {
    for (int big_endian = 0; big_endian <= (samples->sample_bytes == 2); big_endian++) {
      *format = *samples;
      format->big_endian = big_endian;
      format->bpp = full_scale ? 8 * samples->sample_bytes : samples->depth;
      format->shift = format->bpp - format->depth;
      GstCaps *caps = agree_on (format, fps_n, fps_d, pad);
      if (caps)
        return caps;
    }
  }
  return NULL;
}

static void
start_pool (FrameOutput *self, GstCaps *caps)
{
  RawLayout layout;
  raw_format_default_layout (&self->format, &layout);
  self->pool = gst_buffer_pool_new ();

  GstStructure *config = gst_buffer_pool_get_config (self->pool);
  gst_buffer_pool_config_set_params (config, caps, layout.size, 0, 0);
  gst_buffer_pool_set_config (self->pool, config);
  gst_buffer_pool_set_active (self->pool, TRUE);
}

gboolean
frame_output_prepare (
    FrameOutput *self, GstPad *pad, const RawFormat *samples, int fps_n, int fps_d, GError **error)
{
  if (!gst_pad_check_reconfigure (pad) && self->pool &&
      raw_format_same_storage (samples, &self->offered) && samples->depth == self->offered.depth)
    return TRUE;

  frame_output_clear (self);
  self->offered = *samples;
  g_autoptr (GstCaps) caps = choose_format (samples, fps_n, fps_d, pad, &self->format);
  if (caps) {
    /* The event is sticky: should it fail now, pushing the frame will say why. */
    gst_pad_push_event (pad, gst_event_new_caps (caps));
    start_pool (self, caps);
    return TRUE;
  }
  g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
      "Downstream does not take %s %s of %d bits, %dx%d at %d/%d frames a second; check order, "
      "bit-depth and framerate, or put rawdevelop next",
      raw_format_media_type (samples), raw_format_name (samples), samples->depth, samples->width,
      samples->height, fps_n, fps_d);
  return FALSE;
}
