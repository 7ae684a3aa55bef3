#include "develop-colorimetry.h"

/* GstVideoInfo would not do: it drops a colorimetry that it finds odd, such as sRGB on grey. */
static DevelopLabel
label_of (const GValue *name)
{
  GstVideoColorimetry colorimetry;

  if (!name || !G_VALUE_HOLDS_STRING (name) ||
      !gst_video_colorimetry_from_string (&colorimetry, g_value_get_string (name)))
    return DEVELOP_LABEL_NONE;
  switch (colorimetry.transfer) {
    case GST_VIDEO_TRANSFER_UNKNOWN:
      return DEVELOP_LABEL_NONE;
    case GST_VIDEO_TRANSFER_SRGB:
      return DEVELOP_LABEL_SRGB;
    case GST_VIDEO_TRANSFER_GAMMA10:
      return DEVELOP_LABEL_LINEAR;
    case GST_VIDEO_TRANSFER_SMPTE2084:
    case GST_VIDEO_TRANSFER_ARIB_STD_B67:
    case GST_VIDEO_TRANSFER_LOG100:
    case GST_VIDEO_TRANSFER_LOG316:
      return DEVELOP_LABEL_UNFIT;
    default:
      return DEVELOP_LABEL_GAMMA;
  }
}

DevelopLabel
develop_colorimetry_get_label (const GstCaps *caps)
{
  return label_of (gst_structure_get_value (gst_caps_get_structure (caps, 0), "colorimetry"));
}

/* A true label goes before a stand-in, so that a videoconvert which is to remap the gamma still
 * gets sRGB to start from. */
static guint
rank_name (const GValue *name, gboolean srgb)
{
  switch (label_of (name)) {
    case DEVELOP_LABEL_NONE:
      return 0;
    case DEVELOP_LABEL_SRGB:
      return srgb ? 0 : 1;
    case DEVELOP_LABEL_GAMMA:
      return srgb ? 1 : 2;
    case DEVELOP_LABEL_LINEAR:
      return srgb ? 2 : 0;
    default:
      return 3;
  }
}

/* NULL if the offer leaves it open. */
static const GValue *
best_name (const GstStructure *offer, gboolean srgb)
{
  const GValue *names = gst_structure_get_value (offer, "colorimetry"), *best = NULL;

  if (!names || !GST_VALUE_HOLDS_LIST (names))
    return names;
  for (guint i = 0; i < gst_value_list_get_size (names); i++) {
    const GValue *name = gst_value_list_get_value (names, i);
    if (!best || rank_name (name, srgb) < rank_name (best, srgb))
      best = name;
  }
  return best;
}

guint
develop_colorimetry_rank (const GstStructure *offer, gboolean srgb)
{
  return rank_name (best_name (offer, srgb), srgb);
}

/* Sets the field, unless the offer rules that value out. */
static void
propose (GstStructure *offer, const char *field, const char *text)
{
  const GValue *allowed = gst_structure_get_value (offer, field);
  g_auto (GValue) value = G_VALUE_INIT;

  g_value_set_string (g_value_init (&value, G_TYPE_STRING), text);
  if (!allowed || gst_value_is_subset (&value, allowed))
    gst_structure_set_value (offer, field, &value);
}

/* What GStreamer assumes for this format and height where caps say nothing. On 1.26,
 * gst_video_info_set_format () would leave out the chroma siting. */
static GstVideoInfo
get_defaults (const GstStructure *offer)
{
  g_autoptr (GstCaps) bare = gst_caps_new_simple ("video/x-raw", "format", G_TYPE_STRING,
      gst_structure_get_string (offer, "format"), "width", G_TYPE_INT, 1, NULL);
  GstVideoInfo info;
  int height = 1;

  gst_structure_get_int (offer, "height", &height);
  /* The defaults end at UHD, and a far greater height would overflow the frame's size. */
  gst_caps_set_simple (bare, "height", G_TYPE_INT, MIN (height, G_MAXUINT16), NULL);
  gst_video_info_from_caps (&info, bare);
  return info;
}

void
develop_colorimetry_fixate (GstStructure *offer, gboolean srgb)
{
  GstVideoInfo usual = get_defaults (offer);

  if (!srgb) {
    usual.colorimetry.transfer = GST_VIDEO_TRANSFER_GAMMA10;
    usual.colorimetry.primaries = GST_VIDEO_COLOR_PRIMARIES_BT709;
  }
  /* sRGB is what RGB caps mean where they say nothing. */
  if (!srgb || GST_VIDEO_INFO_IS_YUV (&usual)) {
    g_autofree char *name = gst_video_colorimetry_to_string (&usual.colorimetry);
    propose (offer, "colorimetry", name);
  }
  if (GST_VIDEO_INFO_IS_YUV (&usual)) {
    g_autofree char *site = gst_video_chroma_site_to_string (usual.chroma_site);
    propose (offer, "chroma-site", site);
  }

  const GValue *best = best_name (offer, srgb);
  g_autofree char *chosen = best && G_VALUE_HOLDS_STRING (best) ? g_value_dup_string (best) : NULL;
  if (chosen)
    gst_structure_set (offer, "colorimetry", G_TYPE_STRING, chosen, NULL);
}

DevelopYuv
develop_yuv_from_frame (const GstVideoFrame *frame)
{
  const GstVideoInfo *info = &frame->info;
  double kr, kb;

  /* GstVideoInfo has replaced a matrix that is not for YUV, but not a number that it does not
   * know. */
  if (!gst_video_color_matrix_get_Kr_Kb (info->colorimetry.matrix, &kr, &kb))
    gst_video_color_matrix_get_Kr_Kb (GST_VIDEO_COLOR_MATRIX_BT709, &kr, &kb);
  return (DevelopYuv){
    .chroma = { GST_VIDEO_FRAME_COMP_DATA (frame, GST_VIDEO_COMP_U),
        GST_VIDEO_FRAME_COMP_DATA (frame, GST_VIDEO_COMP_V) },
    .stride_bytes = { GST_VIDEO_FRAME_COMP_STRIDE (frame, GST_VIDEO_COMP_U),
        GST_VIDEO_FRAME_COMP_STRIDE (frame, GST_VIDEO_COMP_V) },
    .is_interleaved = GST_VIDEO_FRAME_N_PLANES (frame) == 2,
    .is_cosited = (info->chroma_site & GST_VIDEO_CHROMA_SITE_H_COSITED) != 0,
    .rows = GST_VIDEO_FRAME_IS_INTERLACED (frame)             ? DEVELOP_CHROMA_BY_FIELD
        : info->chroma_site & GST_VIDEO_CHROMA_SITE_V_COSITED ? DEVELOP_CHROMA_ON_EVEN_ROWS
                                                              : DEVELOP_CHROMA_BETWEEN_ROWS,
    .kr = (float) kr,
    .kb = (float) kb,
    /* videoconvert, too, takes an unknown range as full. */
    .is_full_range = info->colorimetry.range != GST_VIDEO_COLOR_RANGE_16_235,
  };
}
