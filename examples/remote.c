/* Capture in one process and correction in another, through stock gdppay over TCP.
 *
 *   ./remote correct 0 frames.rgb           prints the port that it found free
 *   ./remote capture PORT num-buffers=30    further words are properties of kac9617src
 *
 * gdppay carries caps and events, but no meta, and the response curve is in the meta. So one probe
 * sends each frame's meta ahead of it as an event, and another puts it back. */
#include <gst/gst.h>

#define META_NAME "ImagerFrameMeta"
/* GDP has neither authentication nor encryption: between machines, use a tunnel. */
#define HOST "127.0.0.1"

static GstPadProbeReturn
send_meta (GstPad *pad, GstPadProbeInfo *info, void *unused)
{
  GstCustomMeta *meta = gst_buffer_get_custom_meta (GST_PAD_PROBE_INFO_BUFFER (info), META_NAME);

  if (meta) {
    GstStructure *fields = gst_structure_copy (gst_custom_meta_get_structure (meta));

    gst_structure_set_name (fields, META_NAME);
    gst_pad_push_event (pad, gst_event_new_custom (GST_EVENT_CUSTOM_DOWNSTREAM, fields));
  }
  return GST_PAD_PROBE_OK;
}

static gboolean
copy_field (GQuark name, const GValue *value, void *target)
{
  gst_structure_id_set_value (target, name, value);
  return TRUE;
}

static GstPadProbeReturn
restore_meta (GstPad *pad, GstPadProbeInfo *info, void *user_data)
{
  GstEvent **pending = user_data;

  if (GST_IS_EVENT (info->data)) {
    if (!gst_event_has_name (info->data, META_NAME))
      return GST_PAD_PROBE_OK;
    gst_event_replace (pending, info->data);
    return GST_PAD_PROBE_DROP;
  }
  if (*pending) {
    info->data = gst_buffer_make_writable (info->data);
    GstCustomMeta *meta = gst_buffer_add_custom_meta (info->data, META_NAME);

    gst_structure_foreach (
        gst_event_get_structure (*pending), copy_field, gst_custom_meta_get_structure (meta));
    gst_clear_event (pending);
  }
  return GST_PAD_PROBE_OK;
}

static void
add_probe (GstElement *pipeline, const char *name, GstPadProbeType type,
    GstPadProbeCallback callback, void *user_data)
{
  g_autoptr (GstElement) element = gst_bin_get_by_name (GST_BIN (pipeline), name);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (element, "src");

  gst_pad_add_probe (pad, type, callback, user_data, NULL);
}

static void
play_to_end (GstElement *pipeline, GError **error)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  g_autoptr (GstMessage) message =
      gst_bus_timed_pop_filtered (bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    gst_message_parse_error (message, error, NULL);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}

static void
capture (int port, char **words, GError **error)
{
  g_autofree char *properties = g_strjoinv (" ", words);
  g_autofree char *line = g_strdup_printf (
      "kac9617src name=camera @preset=hdr optical-black=true chip-black-level=false %s "
      "! gdppay ! tcpclientsink host=" HOST " port=%d sync=false",
      properties, port);
  g_autoptr (GstElement) pipeline = gst_parse_launch (line, error);

  if (*error)
    return;
  add_probe (pipeline, "camera", GST_PAD_PROBE_TYPE_BUFFER, send_meta, NULL);
  play_to_end (pipeline, error);
}

static void
print_port (GObject *server, GParamSpec *property, void *unused)
{
  int port;

  g_object_get (server, "current-port", &port, NULL);
  if (port != 0)
    g_print ("Listening on port %d\n", port);
}

static void
correct (int port, const char *path, GError **error)
{
  g_autoptr (GstEvent) pending = NULL;
  g_autoptr (GstElement) pipeline =
      gst_parse_launch ("tcpserversrc name=server host=" HOST " ! gdpdepay name=depay "
                        "! rawblacklevel crop=true ! rawbadpixel ! rawlinearize ! rawdevelop "
                        "! video/x-raw,format=RGB ! filesink name=file",
          error);

  if (*error)
    return;
  gst_child_proxy_set (
      GST_CHILD_PROXY (pipeline), "server::port", port, "file::location", path, NULL);
  g_autoptr (GstElement) server = gst_bin_get_by_name (GST_BIN (pipeline), "server");
  g_signal_connect (server, "notify::current-port", G_CALLBACK (print_port), NULL);

  /* The filters may not have registered the meta before the first frame reaches them. */
  static const char *no_tags[] = { NULL };
  if (!gst_meta_get_info (META_NAME))
    gst_meta_register_custom (META_NAME, no_tags, NULL, NULL, NULL);
  add_probe (pipeline, "depay", GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
      restore_meta, (void *) &pending);
  play_to_end (pipeline, error);
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;
  guint64 port = 0;

  gst_init (&argc, &argv);
  gboolean has_port = argc >= 3 && g_ascii_string_to_unsigned (argv[2], 10, 0, 65535, &port, NULL);
  if (has_port && g_str_equal (argv[1], "capture")) {
    capture ((int) port, argv + 3, &error);
  } else if (has_port && g_str_equal (argv[1], "correct") && argc == 4) {
    correct ((int) port, argv[3], &error);
  } else {
    g_printerr ("Usage: remote correct PORT FILE.rgb\n"
                "       remote capture PORT [PROPERTY=VALUE...]\n");
    return 2;
  }
  if (error)
    g_printerr ("remote: %s\n", error->message);
  return error ? 1 : 0;
}
