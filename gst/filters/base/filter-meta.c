/* Carries the frame meta to an output buffer. A buffer keeps it and the stamp on its way back to
 * the pool, so that the next frame only changes values, and allocates nothing. */
#include "filter-private.h"

static gboolean
transform_meta (GstBaseTransform *trans, GstBuffer *output, GstMeta *meta, GstBuffer *input)
{
  GstBaseTransformClass *base = g_type_class_peek (GST_TYPE_BASE_TRANSFORM);

  /* raw_filter_stamp_output () writes a new stamp. */
  return meta->info != gst_meta_get_info (FRAME_META_NAME) &&
      meta->info != gst_meta_get_info (RAW_STAMP_META_NAME) &&
      base->transform_meta (trans, output, meta, input);
}

static gboolean
describes_raw_samples (const char *field)
{
  static const char *const fields[] = { FRAME_META_BLACK_LEVEL, FRAME_META_BLACK_LEVELS,
    FRAME_META_WHITE_LEVEL, FRAME_META_HEADROOM, FRAME_META_BLACK_SUBTRACTED,
    FRAME_META_BREAKPOINTS, FRAME_META_CURVE_ORIGIN, FRAME_META_RED_GAIN, FRAME_META_BLUE_GAIN,
    FRAME_META_COLOR_MATRIX, FRAME_META_WHITE_CURVE, NULL };

  return g_strv_contains (fields, field);
}

static void
truncate_fields (GstStructure *s, int n_kept)
{
  for (int n = gst_structure_n_fields (s); n > n_kept; n--)
    gst_structure_remove_field (s, gst_structure_nth_field_name (s, n - 1));
}

/* Copying a string or an array allocates, and most frames carry the same. */
static gboolean
can_stay (const GValue *old, const GValue *value)
{
  return old && G_VALUE_TYPE (old) == G_VALUE_TYPE (value) &&
      (G_VALUE_HOLDS_STRING (value) || GST_VALUE_HOLDS_ARRAY (value)) &&
      gst_value_compare (old, value) == GST_VALUE_EQUAL;
}

/* Leaves `to` with the fields of `from`, in their order. */
static void
copy_fields (GstStructure *to, const GstStructure *from, gboolean stays_raw)
{
  int n_copied = 0;

  for (int i = 0; i < gst_structure_n_fields (from); i++) {
    const char *field = gst_structure_nth_field_name (from, i);
    const GValue *value = gst_structure_get_value (from, field);

    if (!stays_raw && describes_raw_samples (field))
      continue;
    if (n_copied < gst_structure_n_fields (to) &&
        !g_str_equal (gst_structure_nth_field_name (to, n_copied), field))
      truncate_fields (to, n_copied);
    if (!can_stay (gst_structure_get_value (to, field), value))
      gst_structure_set_value (to, field, value);
    n_copied++;
  }
  truncate_fields (to, n_copied);
}

static gboolean
copy_metadata (GstBaseTransform *trans, GstBuffer *input, GstBuffer *output)
{
  GstBaseTransformClass *base = g_type_class_peek (GST_TYPE_BASE_TRANSFORM);
  const GstStructure *fields = frame_meta_get (input);

  if (!base->copy_metadata (trans, input, output))
    return FALSE;
  if (fields)
    copy_fields (
        frame_meta_ensure (output), fields, !GST_RAW_FILTER_GET_CLASS (trans)->process_video);
  else if (frame_meta_get (output))
    gst_structure_remove_all_fields (frame_meta_ensure (output));
  return TRUE;
}

static void
keep_in_pool (GstBuffer *buffer, const char *name)
{
  GstCustomMeta *meta = gst_buffer_get_custom_meta (buffer, name);

  if (meta)
    GST_META_FLAG_SET (meta, GST_META_FLAG_POOLED);
}

void
raw_filter_finish_metas (GstRawFilter *self, GstBuffer *input, GstBuffer *output)
{
  const GstRawFilterPrivate *priv = PRIVATE (self);
  const GstStructure *fields = frame_meta_get (output);

  raw_filter_stamp_output (self, output);
  if (input == output)
    return;
  if (fields && gst_structure_n_fields (fields) == 0 && !frame_meta_get (input))
    gst_buffer_remove_meta (output, &gst_buffer_get_custom_meta (output, FRAME_META_NAME)->meta);
  /* Upstream may have been offered the same pool, and would pass old metas on as its own. */
  if (priv->peer_pool_type && priv->same_caps)
    return;
  keep_in_pool (output, FRAME_META_NAME);
  keep_in_pool (output, RAW_STAMP_META_NAME);
}

void
raw_filter_install_meta_handling (GstBaseTransformClass *transform_class)
{
  transform_class->transform_meta = transform_meta;
  transform_class->copy_metadata = copy_metadata;
}
