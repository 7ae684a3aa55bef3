/* Finding the cameras of this machine. */
#include <imager/v4l2.h>
#include <string.h>

#include "v4l2-camera/v4l2-camera.h"

#define FIRST_NODE "/dev/video0"
#define STAND_IN_SENSOR "imager-sensor" /* hwlib/linux/ */

static void
free_camera (gpointer data)
{
  ImagerV4l2Camera *camera = data;

  g_free (camera->path);
  g_free (camera->name);
  g_free (camera->driver);
  g_free (camera->card);
  g_free (camera->bus_info);
  g_array_unref (camera->modes);
  g_free (camera);
}

static ImagerV4l2Camera *
describe (const V4l2Nodes *nodes)
{
  const struct v4l2_capability *about = &nodes->video->about;

  /* A node that its graph has to feed, and that no sensor leads to, is an output of an ISP. A chip
   * behind our stand-in sends nothing until its own source has set it up. */
  if (nodes->graph
          ? g_str_has_prefix (imager_media_graph_get_sensor_name (nodes->graph), STAND_IN_SENSOR)
          : (about->device_caps & V4L2_CAP_IO_MC) != 0)
    return NULL;

  const char *card = (const char *) about->card;
  GArray *modes = v4l2_modes_list (nodes, FALSE, NULL);
  if (!modes)
    return NULL;

  ImagerV4l2Camera camera = {
    .path = g_strdup (nodes->video->path),
    .name = g_utf8_make_valid (
        nodes->sensor_fd >= 0 ? imager_media_graph_get_sensor_name (nodes->graph) : card, -1),
    .driver = g_utf8_make_valid ((const char *) about->driver, -1),
    .card = g_utf8_make_valid (card, -1),
    .bus_info = g_utf8_make_valid ((const char *) about->bus_info, -1),
    .modes = modes,
  };
  return g_memdup2 (&camera, sizeof camera);
}

/* NULL unless it is a camera with a raw format. */
static ImagerV4l2Camera *
probe_node (const char *path)
{
  ImagerCapture *capture = imager_v4l2_is_node (path)
      ? imager_v4l2_new (&(ImagerLinuxSettings){ .device = path }, NULL)
      : NULL;

  if (!capture)
    return NULL;

  V4l2Nodes nodes;
  ImagerV4l2Camera *camera =
      imager_v4l2_get_nodes (capture, &nodes, NULL) ? describe (&nodes) : NULL;
  capture->free (capture);
  return camera;
}

/* video2 comes before video10. */
static int
compare_cameras (gconstpointer first, gconstpointer second)
{
  return strverscmp (
      (*(ImagerV4l2Camera *const *) first)->path, (*(ImagerV4l2Camera *const *) second)->path);
}

GPtrArray *
imager_v4l2_list_cameras (void)
{
  GPtrArray *cameras = g_ptr_array_new_with_free_func (free_camera);
  g_autoptr (GDir) folder = g_dir_open ("/dev", 0, NULL);

  for (const char *name; folder && (name = g_dir_read_name (folder));) {
    g_autofree char *path = g_build_filename ("/dev", name, NULL);
    ImagerV4l2Camera *camera = g_str_has_prefix (name, "video") ? probe_node (path) : NULL;

    if (camera)
      g_ptr_array_add (cameras, camera);
  }
  g_ptr_array_sort (cameras, compare_cameras);
  return cameras;
}

char *
v4l2_camera_choose_path (const ImagerSettings *settings)
{
  const char *path = imager_settings_get_text (settings, CTL_DEVICE);

  if (path)
    return g_strdup (path);

  /* With no camera, opening the first node tells the user why that is none. */
  g_autoptr (GPtrArray) cameras = imager_v4l2_list_cameras ();
  return g_strdup (cameras->len ? ((ImagerV4l2Camera *) cameras->pdata[0])->path : FIRST_NODE);
}

GArray *
v4l2_camera_peek_modes (const ImagerSettings *settings)
{
  g_autofree char *path = v4l2_camera_choose_path (settings);
  ImagerV4l2Camera *camera = probe_node (path);

  if (!camera)
    return NULL;

  GArray *modes = g_array_ref (camera->modes);
  free_camera (camera);
  return modes;
}
