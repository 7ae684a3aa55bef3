/* Pads and negotiation. A DMABuf is mapped like any other memory, so the sink pad takes it and the
 * subclass sees only caps in system memory. */
#include "filter-private.h"

#define FEATURE_DMABUF "memory:DMABuf"

GstCaps *
raw_filter_plain_caps (const GstCaps *caps)
{
  GstCaps *plain = gst_caps_is_any (caps) ? gst_caps_new_any () : gst_caps_new_empty ();

  for (guint i = 0; i < gst_caps_get_size (caps); i++)
    plain = gst_caps_merge_structure (plain, gst_structure_copy (gst_caps_get_structure (caps, i)));
  return plain;
}

/* Takes `plain`. */
static GstCaps *
add_dmabuf (GstCaps *plain)
{
  GstCaps *twins = gst_caps_copy (plain);

  for (guint i = 0; i < gst_caps_get_size (twins); i++)
    gst_caps_set_features (twins, i, gst_caps_features_from_string (FEATURE_DMABUF));
  return gst_caps_merge (plain, twins);
}

static GstCaps *
transform_caps (GstBaseTransform *trans, GstPadDirection direction, GstCaps *caps, GstCaps *filter)
{
  GstRawFilterClass *klass = GST_RAW_FILTER_GET_CLASS (trans);
  g_autoptr (GstCaps) plain = raw_filter_plain_caps (caps);
  g_autoptr (GstCaps) other = klass->other_caps
      ? klass->other_caps (GST_RAW_FILTER (trans), direction, plain)
      : gst_caps_ref (plain);

  if (direction == GST_PAD_SRC)
    other = add_dmabuf (other);
  return filter ? gst_caps_intersect_full (filter, other, GST_CAPS_INTERSECT_FIRST)
                : g_steal_pointer (&other);
}

static GstCaps *
fixate_caps (GstBaseTransform *trans, GstPadDirection direction, GstCaps *caps, GstCaps *other)
{
  GstRawFilterClass *klass = GST_RAW_FILTER_GET_CLASS (trans);
  g_autoptr (GstCaps) allowed = other;
  g_autoptr (GstCaps) plain = raw_filter_plain_caps (caps);

  /* In passthrough no allocation query would follow. Each frame decides anew. */
  gst_base_transform_set_passthrough (trans, FALSE);
  if (direction == GST_PAD_SRC || !klass->choose_output || gst_caps_is_empty (allowed))
    return gst_caps_fixate (g_steal_pointer (&allowed));
  return klass->choose_output (GST_RAW_FILTER (trans), plain, allowed);
}

void
raw_filter_install_negotiation (GstBaseTransformClass *transform_class)
{
  transform_class->transform_caps = transform_caps;
  transform_class->fixate_caps = fixate_caps;
}

/* Takes `caps`. */
static void
add_pad (GstRawFilterClass *klass, const char *name, GstPadDirection direction, GstCaps *caps)
{
  GST_MINI_OBJECT_FLAG_SET (caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  gst_element_class_add_pad_template (
      GST_ELEMENT_CLASS (klass), gst_pad_template_new (name, direction, GST_PAD_ALWAYS, caps));
  gst_caps_unref (caps);
}

void
gst_raw_filter_class_add_pads (GstRawFilterClass *klass, GstCaps *sink, GstCaps *src)
{
  add_pad (klass, "sink", GST_PAD_SINK,
      add_dmabuf (sink ? sink : raw_format_template_caps (RAW_CAPS_FILTER)));
  add_pad (klass, "src", GST_PAD_SRC, src ? src : raw_format_template_caps (RAW_CAPS_FILTER));
}
