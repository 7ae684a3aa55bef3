/* Capture in one process and correction in another, through stock gdppay over TCP.
 *
 *   ./remote correct 0 frames.rgb           prints the port that it found free
 *   ./remote capture PORT num-buffers=30    further words are properties of kac9617src
 *
 * The elements see to it that each frame's meta, with the response curve, makes the trip too. */
#include <gst/gst.h>

/* GDP has neither authentication nor encryption: between machines, use a tunnel. */
#define HOST "127.0.0.1"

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
  g_autofree char *line =
      g_strdup_printf ("kac9617src @preset=hdr optical-black=true chip-black-level=false %s "
                       "! gdppay ! tcpclientsink host=" HOST " port=%d sync=false",
          properties, port);
  g_autoptr (GstElement) pipeline = gst_parse_launch (line, error);

  if (!*error)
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
  g_autoptr (GstElement) pipeline =
      gst_parse_launch ("tcpserversrc name=server host=" HOST " ! gdpdepay "
                        "! rawblacklevel crop=true ! rawbadpixel ! rawlinearize ! rawdevelop "
                        "! video/x-raw,format=RGB ! filesink name=file",
          error);

  if (*error)
    return;
  gst_child_proxy_set (
      GST_CHILD_PROXY (pipeline), "server::port", port, "file::location", path, NULL);
  g_autoptr (GstElement) server = gst_bin_get_by_name (GST_BIN (pipeline), "server");
  g_signal_connect (server, "notify::current-port", G_CALLBACK (print_port), NULL);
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
