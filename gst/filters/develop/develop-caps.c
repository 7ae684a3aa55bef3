#include "develop-caps.h"

typedef struct {
  GstVideoFormat format;
  DevelopLayout layout;
  gboolean blue_first;
} Output;

/* In order of preference. */
static const Output outputs[] = {
  { GST_VIDEO_FORMAT_RGB, DEVELOP_LAYOUT_RGB8 },
  { GST_VIDEO_FORMAT_BGR, DEVELOP_LAYOUT_RGB8, TRUE },
  { GST_VIDEO_FORMAT_RGBx, DEVELOP_LAYOUT_RGBA8 },
  { GST_VIDEO_FORMAT_BGRx, DEVELOP_LAYOUT_RGBA8, TRUE },
  { GST_VIDEO_FORMAT_RGBA, DEVELOP_LAYOUT_RGBA8 },
  { GST_VIDEO_FORMAT_BGRA, DEVELOP_LAYOUT_RGBA8, TRUE },
  { GST_VIDEO_FORMAT_RGBA64_LE, DEVELOP_LAYOUT_RGBA16_LE },
  { GST_VIDEO_FORMAT_BGRA64_LE, DEVELOP_LAYOUT_RGBA16_LE, TRUE },
  { GST_VIDEO_FORMAT_ARGB64, DEVELOP_LAYOUT_ARGB16 },
  { GST_VIDEO_FORMAT_GRAY8, DEVELOP_LAYOUT_GRAY8 },
  { GST_VIDEO_FORMAT_GRAY16_LE, DEVELOP_LAYOUT_GRAY16_LE },
};

static const char *const shared_fields[] = { "width", "height", "framerate", "pixel-aspect-ratio",
  "interlace-mode", "field-order" };

GstCaps *
develop_caps_sink (void)
{
  /* Linear comes first, so that rawlinearize hands over all the bits that it has. */
  return gst_caps_merge (raw_format_template_caps (RAW_CAPS_LINEAR),
      raw_format_template_caps (RAW_CAPS_FILTER & ~RAW_CAPS_LINEAR));
}

GstCaps *
develop_caps_src (void)
{
  GstVideoFormat formats[G_N_ELEMENTS (outputs)];

  for (guint i = 0; i < G_N_ELEMENTS (outputs); i++)
    formats[i] = outputs[i].format;
  return gst_video_make_raw_caps (formats, G_N_ELEMENTS (formats));
}

GstCaps *
develop_caps_transform (GstPadDirection direction, const GstCaps *caps)
{
  g_autoptr (GstCaps) all = direction == GST_PAD_SINK
      ? develop_caps_src ()
      : gst_caps_merge (develop_caps_sink (), raw_format_template_caps (RAW_CAPS_ALIAS));
  if (gst_caps_is_any (caps))
    return g_steal_pointer (&all);

  GstCaps *result = gst_caps_new_empty ();
  for (guint kind = 0; kind < gst_caps_get_size (all); kind++) {
    for (guint i = 0; i < gst_caps_get_size (caps); i++) {
      GstStructure *other = gst_structure_copy (gst_caps_get_structure (all, kind));
      for (guint field = 0; field < G_N_ELEMENTS (shared_fields); field++) {
        const GValue *value =
            gst_structure_get_value (gst_caps_get_structure (caps, i), shared_fields[field]);
        if (value)
          gst_structure_set_value (other, shared_fields[field], value);
      }
      result = gst_caps_merge_structure (result, other);
    }
  }
  return result;
}

static GstVideoTransferFunction
transfer_of (const GValue *name)
{
  GstVideoColorimetry colorimetry;

  if (name && G_VALUE_HOLDS_STRING (name) &&
      gst_video_colorimetry_from_string (&colorimetry, g_value_get_string (name)))
    return colorimetry.transfer;
  return GST_VIDEO_TRANSFER_UNKNOWN;
}

/* GstVideoInfo would not do: it drops a colorimetry that it finds odd, such as sRGB on grey. */
GstVideoTransferFunction
develop_caps_get_transfer (const GstCaps *caps)
{
  return transfer_of (gst_structure_get_value (gst_caps_get_structure (caps, 0), "colorimetry"));
}

/* 0 for the wanted transfer or none, 1 for the other one that can be made, else 2. */
static guint
rank_colorimetry (const GValue *name, gboolean srgb)
{
  GstVideoTransferFunction transfer = transfer_of (name);

  if (transfer == GST_VIDEO_TRANSFER_SRGB || transfer == GST_VIDEO_TRANSFER_GAMMA10)
    return (transfer == GST_VIDEO_TRANSFER_SRGB) != srgb;
  return transfer == GST_VIDEO_TRANSFER_UNKNOWN ? 0 : 2;
}

/* NULL if the structure leaves it open. */
static const GValue *
best_colorimetry (const GstStructure *structure, gboolean srgb)
{
  const GValue *offer = gst_structure_get_value (structure, "colorimetry"), *best = NULL;

  if (!offer || !GST_VALUE_HOLDS_LIST (offer))
    return offer;
  for (guint i = 0; i < gst_value_list_get_size (offer); i++) {
    const GValue *name = gst_value_list_get_value (offer, i);
    if (!best || rank_colorimetry (name, srgb) < rank_colorimetry (best, srgb))
      best = name;
  }
  return best;
}

/* Lower is better. Keeping colour, or grey, matters most; then the transfer; then the depth that
 * downstream names first, since a converter lists what lies behind it before all that it could
 * convert. */
static guint
rank_output (guint index, gboolean mono, guint transfer_rank, guint structure_index)
{
  gboolean gray = GST_VIDEO_FORMAT_INFO_IS_GRAY (gst_video_format_get_info (outputs[index].format));
  return (guint) (gray != mono) << 26 | transfer_rank << 24 | structure_index << 8 | index;
}

static void
fixate_colorimetry (GstStructure *structure, gboolean srgb)
{
  const GValue *offered = best_colorimetry (structure, srgb);
  g_autofree char *name = NULL;

  if (offered && G_VALUE_HOLDS_STRING (offered)) {
    name = g_value_dup_string (offered);
  } else if (!srgb) { /* sRGB is what RGB caps mean where they say nothing. */
    GstVideoColorimetry linear = { GST_VIDEO_COLOR_RANGE_0_255, GST_VIDEO_COLOR_MATRIX_RGB,
      GST_VIDEO_TRANSFER_GAMMA10, GST_VIDEO_COLOR_PRIMARIES_BT709 };
    if (g_str_has_prefix (gst_structure_get_string (structure, "format"), "GRAY"))
      linear.matrix = GST_VIDEO_COLOR_MATRIX_BT601;
    name = gst_video_colorimetry_to_string (&linear);
  }
  if (name)
    gst_structure_set (structure, "colorimetry", G_TYPE_STRING, name, NULL);
}

GstCaps *
develop_caps_fixate_output (const GstCaps *input, GstCaps *candidates, gboolean srgb)
{
  RawFormat format;
  gboolean mono = raw_format_from_caps (&format, input, NULL) && format.kind == RAW_KIND_MONO;
  GstStructure *best = NULL;
  guint best_rank = G_MAXUINT;

  for (guint index = 0; index < G_N_ELEMENTS (outputs); index++) {
    g_autoptr (GstStructure) wanted = gst_structure_new (RAW_MEDIA_VIDEO, "format", G_TYPE_STRING,
        gst_video_format_to_string (outputs[index].format), NULL);
    for (guint i = 0; i < gst_caps_get_size (candidates); i++) {
      const GstStructure *candidate = gst_caps_get_structure (candidates, i);
      guint rank =
          rank_output (index, mono, rank_colorimetry (best_colorimetry (candidate, srgb), srgb), i);
      if (rank < best_rank && gst_structure_can_intersect (wanted, candidate)) {
        gst_clear_structure (&best);
        best = gst_structure_intersect (wanted, candidate);
        best_rank = rank;
      }
    }
  }
  if (!best)
    return gst_caps_ref (candidates);

  if (gst_structure_has_field (best, "pixel-aspect-ratio"))
    gst_structure_fixate_field_nearest_fraction (best, "pixel-aspect-ratio", 1, 1);
  fixate_colorimetry (best, srgb);
  return gst_caps_fixate (gst_caps_new_full (best, NULL));
}

DevelopSource
develop_source_from_frame (const RawFrame *frame)
{
  const RawFormat *format = &frame->format;
  DevelopSource source = {
    .kind = format->kind == RAW_KIND_BAYER ? DEVELOP_SOURCE_BAYER : DEVELOP_SOURCE_MONO,
    .width = format->width,
    .height = format->height,
    .planes = { frame->planes[0] },
    .shift = format->shift,
    .bit_depth = format->depth,
    .red_x = (int) format->order & 1,
    .red_y = (int) format->order >> 1,
  };

  if (format->kind == RAW_KIND_PLANAR) {
    source.kind = DEVELOP_SOURCE_PLANAR;
    source.planes[DEVELOP_GREEN] = frame->planes[0];
    source.planes[DEVELOP_BLUE] = frame->planes[1];
    source.planes[DEVELOP_RED] = frame->planes[2];
  }
  return source;
}

DevelopTarget
develop_target_from_frame (const GstVideoFrame *frame)
{
  const Output *output = outputs;

  while (output->format != GST_VIDEO_FRAME_FORMAT (frame))
    output++;
  return (DevelopTarget){ GST_VIDEO_FRAME_PLANE_DATA (frame, 0),
    GST_VIDEO_FRAME_PLANE_STRIDE (frame, 0), output->layout, output->blue_first };
}
