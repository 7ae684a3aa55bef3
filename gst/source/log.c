/* The debug categories, and libimager's way into them. */
#include "source.h"

GST_DEBUG_CATEGORY (imager_src_debug);

static GstDebugCategory *categories[IMAGER_TOPIC_V4L2 + 1];
static const GstDebugLevel levels[] = {
  [IMAGER_LOG_INFO] = GST_LEVEL_INFO,
  [IMAGER_LOG_DEBUG] = GST_LEVEL_DEBUG,
  [IMAGER_LOG_VERBOSE] = GST_LEVEL_LOG,
};

static gboolean
is_enabled (ImagerLogTopic topic, ImagerLogLevel level)
{
  return topic < G_N_ELEMENTS (categories) && categories[topic] &&
      levels[level] <= gst_debug_category_get_threshold (categories[topic]);
}

static void
write_log (ImagerLogTopic topic, ImagerLogLevel level, const char *file, const char *function,
    int line, const char *text)
{
  gst_debug_log (categories[topic], levels[level], file, function, line, NULL, "%s", text);
}

void
imager_src_init_log (void)
{
  static const ImagerLogger logger = { is_enabled, write_log };

  GST_DEBUG_CATEGORY_INIT (imager_src_debug, "imagersrc", 0, "Sources: negotiation and buffers");
  GST_DEBUG_CATEGORY_INIT (categories[IMAGER_TOPIC_DEVICE], "imagerdevice", 0,
      "Sources: format, timing, files, calibration and auto-exposure");
  GST_DEBUG_CATEGORY_INIT (
      categories[IMAGER_TOPIC_BUS], "imagerbus", 0, "Sources: register transfers");
  GST_DEBUG_CATEGORY_INIT (categories[IMAGER_TOPIC_PINS], "imagerpins", 0, "Sources: pin changes");
  GST_DEBUG_CATEGORY_INIT (categories[IMAGER_TOPIC_V4L2], "imagerv4l2", 0,
      "Sources: V4L2 media graph, formats and controls");
  imager_set_logger (&logger);
}
