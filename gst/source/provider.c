/* Lists the cameras that rawv4l2src can read, and follows them as they come and go.
 *
 * gst-device-monitor-1.0 Video/Source
 */
#include <glib-unix.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "source.h"

G_DECLARE_FINAL_TYPE (GstRawV4l2Device, gst_raw_v4l2_device, GST, RAW_V4L2_DEVICE, GstDevice)

struct _GstRawV4l2Device {
  GstDevice parent;
};

G_DEFINE_TYPE (GstRawV4l2Device, gst_raw_v4l2_device, GST_TYPE_DEVICE)

static gboolean
device_reconfigure_element (GstDevice *device, GstElement *element)
{
  g_autoptr (GstStructure) properties = gst_device_get_properties (device);

  if (!G_TYPE_CHECK_INSTANCE_TYPE (element, gst_imager_src_get_type ()) ||
      GST_IMAGER_SRC_GET_CLASS (element)->chip != imager_v4l2_get_chip ())
    return FALSE;
  g_object_set (element, "device", gst_structure_get_string (properties, "device.path"), NULL);
  return TRUE;
}

static GstElement *
device_create_element (GstDevice *device, const char *name)
{
  GstElement *element = gst_element_factory_make ("rawv4l2src", name);

  if (element)
    device_reconfigure_element (device, element);
  return element;
}

static void
gst_raw_v4l2_device_init (GstRawV4l2Device *self)
{
}

static void
gst_raw_v4l2_device_class_init (GstRawV4l2DeviceClass *klass)
{
  GST_DEVICE_CLASS (klass)->create_element = device_create_element;
  GST_DEVICE_CLASS (klass)->reconfigure_element = device_reconfigure_element;
}

/* The properties have the names that the stock V4L2 provider gives them. */
static GstDevice *
device_new (const ImagerV4l2Camera *camera)
{
  g_autofree char *name = g_strconcat (camera->name, " (raw)", NULL);
  g_autoptr (GstCaps) caps = imager_src_caps_from_modes (camera->modes, FALSE);
  g_autoptr (GstStructure) properties = gst_structure_new ("rawv4l2deviceprovider", "device.api",
      G_TYPE_STRING, "v4l2", "device.path", G_TYPE_STRING, camera->path, "v4l2.device.driver",
      G_TYPE_STRING, camera->driver, "v4l2.device.card", G_TYPE_STRING, camera->card,
      "v4l2.device.bus_info", G_TYPE_STRING, camera->bus_info, NULL);

  return g_object_new (gst_raw_v4l2_device_get_type (), "display-name", name, "device-class",
      "Video/Source", "caps", caps, "properties", properties, NULL);
}

typedef struct {
  GstDeviceProvider parent;
  int watch_fd;
  GMainContext *context;
  gboolean stopping; /* atomic */
  GThread *thread;
} GstRawV4l2DeviceProvider;

typedef GstDeviceProviderClass GstRawV4l2DeviceProviderClass;

G_DEFINE_TYPE (GstRawV4l2DeviceProvider, gst_raw_v4l2_device_provider, GST_TYPE_DEVICE_PROVIDER)

static GList *
provider_probe (GstDeviceProvider *provider)
{
  g_autoptr (GPtrArray) cameras = imager_v4l2_list_cameras ();
  GList *devices = NULL;

  for (guint i = cameras->len; i-- > 0;)
    devices = g_list_prepend (devices, device_new (cameras->pdata[i]));
  return devices;
}

static int
compare_devices (gconstpointer a, gconstpointer b)
{
  g_autoptr (GstStructure) of_a = gst_device_get_properties ((GstDevice *) a);
  g_autoptr (GstStructure) of_b = gst_device_get_properties ((GstDevice *) b);

  return !gst_structure_is_equal (of_a, of_b);
}

static void
refresh (GstDeviceProvider *provider)
{
  g_autolist (GstDevice) present = provider_probe (provider);

  GST_OBJECT_LOCK (provider);
  g_autolist (GstDevice) known =
      g_list_copy_deep (provider->devices, (GCopyFunc) (GCallback) gst_object_ref, NULL);
  GST_OBJECT_UNLOCK (provider);

  for (GList *item = known; item; item = item->next) {
    if (!g_list_find_custom (present, item->data, compare_devices))
      gst_device_provider_device_remove (provider, item->data);
  }
  for (GList *item = present; item; item = item->next) {
    gst_object_ref_sink (item->data);
    if (!g_list_find_custom (known, item->data, compare_devices))
      gst_device_provider_device_add (provider, item->data);
  }
}

/* A camera is usable once all of its nodes exist, and udev has given them their permissions. */
static gboolean
on_nodes_changed (int fd, GIOCondition condition, gpointer provider)
{
  _Alignas(struct inotify_event) char events[4096];
  ssize_t length = read (fd, events, sizeof events);
  gboolean matters = FALSE;

  for (ssize_t at = 0; at < length;) {
    const struct inotify_event *event = (const struct inotify_event *) (events + at);

    matters |= event->len == 0 || g_str_has_prefix (event->name, "video") ||
        g_str_has_prefix (event->name, "media") || g_str_has_prefix (event->name, "v4l-subdev");
    at += (ssize_t) (sizeof *event + event->len);
  }
  if (matters)
    refresh (provider);
  return G_SOURCE_CONTINUE;
}

static gpointer
watch (gpointer data)
{
  GstRawV4l2DeviceProvider *self = data;
  g_autoptr (GSource) source = g_unix_fd_source_new (self->watch_fd, G_IO_IN);

  g_source_set_callback (source, G_SOURCE_FUNC (on_nodes_changed), self, NULL);
  g_source_attach (source, self->context);
  while (!g_atomic_int_get (&self->stopping))
    g_main_context_iteration (self->context, TRUE);
  g_source_destroy (source);
  return NULL;
}

static gboolean
provider_start (GstDeviceProvider *provider)
{
  GstRawV4l2DeviceProvider *self = (GstRawV4l2DeviceProvider *) provider;

  self->watch_fd = inotify_init1 (IN_NONBLOCK | IN_CLOEXEC);
  if (inotify_add_watch (self->watch_fd, "/dev", IN_CREATE | IN_DELETE | IN_ATTRIB) < 0)
    GST_WARNING_OBJECT (self, "cannot watch /dev, so the list of cameras stays as it is now");
  refresh (provider);
  self->stopping = FALSE;
  self->context = g_main_context_new ();
  self->thread = g_thread_new ("rawv4l2-watch", watch, self);
  return TRUE;
}

static void
provider_stop (GstDeviceProvider *provider)
{
  GstRawV4l2DeviceProvider *self = (GstRawV4l2DeviceProvider *) provider;

  g_atomic_int_set (&self->stopping, TRUE);
  g_main_context_wakeup (self->context);
  g_thread_join (self->thread);
  g_main_context_unref (self->context);
  if (self->watch_fd >= 0)
    close (self->watch_fd);
}

static void
gst_raw_v4l2_device_provider_init (GstRawV4l2DeviceProvider *self)
{
}

static void
gst_raw_v4l2_device_provider_class_init (GstRawV4l2DeviceProviderClass *klass)
{
  klass->probe = provider_probe;
  klass->start = provider_start;
  klass->stop = provider_stop;
  gst_device_provider_class_set_static_metadata (klass, "Raw V4L2 camera provider", "Source/Video",
      "Lists the V4L2 cameras that give grey or Bayer frames", "The gst-imager authors");
}
