/* An application on appsink: it reads the frame meta, changes the exposure and takes a snapshot.
 *
 *   cc appsink.c -o appsink $(pkg-config --cflags --libs gstreamer-app-1.0)
 *   ./appsink snapshot.pgm [PROPERTY=VALUE...]
 *
 * With bus=/dev/i2c-1 device=/dev/video0 it runs a real LM9617, and otherwise the emulator. */
#include <gst/app/gstappsink.h>

#define WIDTH 648
#define HEIGHT 488
#define ROW_TIME_US 66 /* the step of the exposure, at 30 fps */

typedef struct {
  GstElement *pipeline, *camera, *sink;
} App;

/* NULL if the stream has failed or ended. */
static GstBuffer *
pull_frame (App *app)
{
  g_autoptr (GstSample) sample =
      gst_app_sink_try_pull_sample (GST_APP_SINK (app->sink), 5 * GST_SECOND);

  return sample ? gst_buffer_ref (gst_sample_get_buffer (sample)) : NULL;
}

static double
get_mean (GstBuffer *frame)
{
  GstMapInfo map;
  double sum = 0;

  if (!gst_buffer_map (frame, &map, GST_MAP_READ))
    return 0;
  for (gsize i = 0; i < map.size; i++)
    sum += map.data[i];
  gst_buffer_unmap (frame, &map);
  return sum / (WIDTH * HEIGHT);
}

/* Prints what the frame was taken with. Returns its exposure, or 0 if that was still changing. */
static double
report (const char *kind, GstBuffer *frame)
{
  GstCustomMeta *meta = gst_buffer_get_custom_meta (frame, "ImagerFrameMeta");
  guint64 sequence = 0;
  double exposure_us = 0;
  gboolean settling = FALSE;

  if (meta) {
    const GstStructure *fields = gst_custom_meta_get_structure (meta);

    gst_structure_get_uint64 (fields, "sequence", &sequence);
    gst_structure_get_double (fields, "exposure", &exposure_us);
    gst_structure_get_boolean (fields, "settling", &settling);
  }
  g_print ("%s %" G_GUINT64_FORMAT ": exposure %.0f us, mean %.1f\n", kind, sequence, exposure_us,
      get_mean (frame));
  return settling ? 0 : exposure_us;
}

/* Frames that were under way keep the old exposure. The meta tells which is the first new one. */
static gboolean
change_exposure (App *app, double wanted_us)
{
  g_object_set (app->camera, "exposure", wanted_us, NULL);
  for (int i = 0; i < 30; i++) {
    g_autoptr (GstBuffer) frame = pull_frame (app);

    if (!frame)
      break;
    double exposure_us = report ("frame", frame);
    if (ABS (exposure_us - wanted_us) < ROW_TIME_US)
      return TRUE;
  }
  return FALSE;
}

static GstBuffer *
take_snapshot (App *app)
{
  gboolean triggered = FALSE;

  /* Going through NULL drops the video frames that still wait in the sink; READY does not. */
  gst_element_set_state (app->pipeline, GST_STATE_NULL);
  gst_util_set_object_arg (G_OBJECT (app->camera), "trigger-mode", "software");
  gst_element_set_state (app->pipeline, GST_STATE_PLAYING);
  g_signal_emit_by_name (app->camera, "trigger", &triggered);
  return triggered ? pull_frame (app) : NULL;
}

static gboolean
write_pgm (GstBuffer *frame, const char *path, GError **error)
{
  g_autoptr (GString) pgm = g_string_new (NULL);

  g_string_printf (pgm, "P5\n%d %d\n255\n", WIDTH, HEIGHT);
  gsize header = pgm->len, size = gst_buffer_get_size (frame);
  g_string_set_size (pgm, header + size);
  gst_buffer_extract (frame, 0, pgm->str + header, size);
  return g_file_set_contents (path, pgm->str, (gssize) pgm->len, error);
}

static void
find_cause (App *app, GError **error)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (app->pipeline);
  g_autoptr (GstMessage) message = gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR);

  if (message)
    gst_message_parse_error (message, error, NULL);
  else
    g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED, "The frame did not come");
}

static void
run (GstElement *pipeline, const char *path, GError **error)
{
  g_autoptr (GstElement) camera = gst_bin_get_by_name (GST_BIN (pipeline), "camera");
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_autoptr (GstBuffer) snapshot = NULL;
  App app = { pipeline, camera, sink };

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  if (change_exposure (&app, 2000) && change_exposure (&app, 8000))
    snapshot = take_snapshot (&app);
  if (snapshot) {
    report ("snapshot", snapshot);
    write_pgm (snapshot, path, error);
  } else {
    find_cause (&app, error);
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);
  if (argc < 2) {
    g_printerr ("Usage: appsink SNAPSHOT.pgm [PROPERTY=VALUE...]\n");
    return 2;
  }

  g_autofree char *properties = g_strjoinv (" ", argv + 2);
  g_autofree char *line =
      g_strdup_printf ("lm9617src name=camera %s ! video/x-raw,format=GRAY8,width=%d,height=%d "
                       "! appsink name=sink sync=false max-buffers=1",
          properties, WIDTH, HEIGHT);
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) pipeline = gst_parse_launch (line, &error);

  if (!error)
    run (pipeline, argv[1], &error);
  if (error)
    g_printerr ("appsink: %s\n", error->message);
  return error ? 1 : 0;
}
