#include "develop-caps.h"

#include "develop-colorimetry.h"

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
  { GST_VIDEO_FORMAT_NV12, DEVELOP_LAYOUT_YUV420 },
  { GST_VIDEO_FORMAT_I420, DEVELOP_LAYOUT_YUV420 },
  { GST_VIDEO_FORMAT_YV12, DEVELOP_LAYOUT_YUV420 },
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

static gboolean
takes_format (const GstStructure *structure, GstVideoFormat format)
{
  g_autoptr (GstStructure) wanted = gst_structure_new (
      RAW_MEDIA_VIDEO, "format", G_TYPE_STRING, gst_video_format_to_string (format), NULL);

  return gst_structure_can_intersect (wanted, structure);
}

gboolean
develop_caps_name_finer_chroma (const GstCaps *downstream)
{
  guint n_formats;
  const GstVideoFormat *formats = gst_video_formats_raw (&n_formats);

  for (guint i = 0; i < gst_caps_get_size (downstream); i++) {
    const GstStructure *structure = gst_caps_get_structure (downstream, i);

    /* This is how a converter says that it takes anything. */
    if (takes_format (structure, GST_VIDEO_FORMAT_RGB) &&
        takes_format (structure, GST_VIDEO_FORMAT_I420))
      continue;
    for (guint n = 0; n < n_formats; n++) {
      const GstVideoFormatInfo *info = gst_video_format_get_info (formats[n]);
      if (!GST_VIDEO_FORMAT_INFO_IS_GRAY (info) && info->h_sub[GST_VIDEO_COMP_U] == 0 &&
          takes_format (structure, formats[n]))
        return TRUE;
    }
  }
  return FALSE;
}

/* Lower is better. Keeping colour, or grey, matters most; then the transfer; then the detail of
 * colour; then the format that downstream names first, since a converter lists what lies behind it
 * before all that it could convert. */
static guint
rank_output (const DevelopWishes *wishes, guint index, const GstCaps *candidates, guint candidate)
{
  const Output *output = &outputs[index];
  guint changes_kind =
      GST_VIDEO_FORMAT_INFO_IS_GRAY (gst_video_format_get_info (output->format)) != wishes->mono;
  guint transfer =
      develop_colorimetry_rank (gst_caps_get_structure (candidates, candidate), wishes->srgb);
  guint loses_chroma = wishes->finer_chroma && output->layout == DEVELOP_LAYOUT_YUV420;

  return changes_kind << 27 | transfer << 25 | loses_chroma << 24 | candidate << 8 | index;
}

GstCaps *
develop_caps_fixate_output (GstCaps *candidates, const DevelopWishes *wishes)
{
  GstStructure *best = NULL;
  guint best_rank = G_MAXUINT;

  for (guint index = 0; index < G_N_ELEMENTS (outputs); index++) {
    for (guint i = 0; i < gst_caps_get_size (candidates); i++) {
      const GstStructure *candidate = gst_caps_get_structure (candidates, i);
      guint rank = rank_output (wishes, index, candidates, i);
      if (rank < best_rank && takes_format (candidate, outputs[index].format)) {
        gst_clear_structure (&best);
        best = gst_structure_copy (candidate);
        gst_structure_set (best, "format", G_TYPE_STRING,
            gst_video_format_to_string (outputs[index].format), NULL);
        best_rank = rank;
      }
    }
  }
  if (!best)
    return gst_caps_ref (candidates);

  if (gst_structure_has_field (best, "pixel-aspect-ratio"))
    gst_structure_fixate_field_nearest_fraction (best, "pixel-aspect-ratio", 1, 1);
  develop_colorimetry_fixate (best, wishes->srgb);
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

  DevelopTarget target = { GST_VIDEO_FRAME_PLANE_DATA (frame, 0),
    GST_VIDEO_FRAME_PLANE_STRIDE (frame, 0), output->layout, output->blue_first };
  if (output->layout == DEVELOP_LAYOUT_YUV420)
    target.yuv = develop_yuv_from_frame (frame);
  return target;
}
