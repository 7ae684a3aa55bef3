#include "frame-output.h"

#include "common/raw-memory.h"
#include "common/raw-pool.h"
#include "gstrawframeparse.h"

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
      if (!caps && samples->sample_bytes == 4) {
        format->naming = RAW_NAMING_ALIAS;
        caps = agree_on (format, fps_n, fps_d, pad);
      }
      if (caps)
        return caps;
    }
  }
  return NULL;
}

static gboolean
start_pool (FrameOutput *self, GstPad *pad, GstCaps *caps, GError **error)
{
  g_autoptr (GstQuery) query = gst_query_new_allocation (caps, TRUE);
  RawLayout layout;

  /* An answer that a flush has cut off is asked for again. */
  if (!gst_pad_peer_query (pad, query) && GST_PAD_IS_FLUSHING (pad))
    gst_pad_mark_reconfigure (pad);
  raw_format_default_layout (&self->format, &layout);
  if (raw_pool_decide (query, layout.size))
    gst_query_parse_nth_allocation_pool (query, 0, &self->pool, NULL, NULL, NULL);
  if (self->pool && gst_buffer_pool_set_active (self->pool, TRUE))
    return TRUE;
  frame_output_clear (self);
  return raw_memory_refuse (error, self->format.width, self->format.height);
}

gboolean
frame_output_prepare (
    FrameOutput *self, GstPad *pad, const RawFormat *samples, int fps_n, int fps_d, GError **error)
{
  if (!gst_pad_check_reconfigure (pad) && self->pool &&
      memcmp (samples, &self->offered, sizeof *samples) == 0 && fps_n == self->fps_n &&
      fps_d == self->fps_d)
    return TRUE;

  frame_output_clear (self);
  self->offered = *samples;
  self->fps_n = fps_n;
  self->fps_d = fps_d;
  g_autoptr (GstCaps) caps = choose_format (samples, fps_n, fps_d, pad, &self->format);
  RawFormat agreed;
  if (caps && raw_format_from_caps (&agreed, caps, NULL)) {
    self->stamp = raw_stamp_of (&agreed);
    GST_INFO_OBJECT (pad, "negotiated %" GST_PTR_FORMAT, caps);
    /* The event is sticky: should it fail now, pushing the frame will say why. */
    gst_pad_push_event (pad, gst_event_new_caps (caps));
    return start_pool (self, pad, caps, error);
  }
  g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
      "Downstream does not take %s %s of %d bits, %dx%d at %d/%d frames a second; check order, "
      "bit-depth and framerate, or put rawdevelop next",
      raw_format_media_type (samples), raw_format_name (samples), samples->depth, samples->width,
      samples->height, fps_n, fps_d);
  return FALSE;
}
