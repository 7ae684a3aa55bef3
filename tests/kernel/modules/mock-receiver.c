/* An SoC's camera receiver, with the habits that its driver has in the kernel's source. Software
 * nodes do the work of a device tree. The video node appears once a sensor subdevice is bound. */
#include <linux/clk-provider.h>
#include <linux/clkdev.h>
#include <linux/delay.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/version.h>
#include <media/v4l2-device.h>
#include <media/v4l2-ioctl.h>
#include <media/videobuf2-v4l2.h>
#include <media/videobuf2-vmalloc.h>

#include "mock-picture.h"

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 6, 0)
#define v4l2_async_connection v4l2_async_subdev
#define v4l2_async_nf_init(notifier, device) v4l2_async_nf_init (notifier)
#define v4l2_async_nf_register(notifier) v4l2_async_nf_register (&v4l2, notifier)
#endif

static const struct habits {
  const char *name;
  const struct pixel_format *formats;
  bool grey, packed;
  int n_bridges; /* with none there is no media device, and the video node sets the sensor */
  bool links_off; /* and the first bridge is linked to a test pattern generator */
  int mismatch; /* the errno */
  bool numbers_losses;
} all_habits[] = {
  { "dcmi", usual_formats },
  { "isi", isi_formats, .grey = true },
  { "sun6i", usual_formats, .n_bridges = 1, .mismatch = EINVAL, .numbers_losses = true },
  { "dcmipp", usual_formats, .grey = true, .n_bridges = 2, .mismatch = EINVAL },
  { "mipi", usual_formats, .grey = true, .packed = true, .n_bridges = 1, .links_off = true,
      .mismatch = EPIPE, .numbers_losses = true },
}, *like;

#define PARAMETER(type, name, first, text) \
  static type name = first; \
  module_param (name, type, 0644); \
  MODULE_PARM_DESC (name, text)

typedef char *charp;
PARAMETER (charp, habits, "dcmi", "dcmi, isi, sun6i, dcmipp or mipi");
PARAMETER (charp, sensor_driver, "imager-sensor", "Or mock-sensor");
PARAMETER (uint, bus_width, 0, "Of the sensor's endpoint; 0 leaves it open");
PARAMETER (bool, mclk, false, "Give the sensor a clock, and send no frames unless that runs");
PARAMETER (bool, refuse_grey, false, "List grey formats, but refuse them when streaming starts");
PARAMETER (bool, packed_only, false, "Offer no unpacked format");
PARAMETER (uint, period_us, 33333, "Between frames, unless the sensor has blanking controls");
PARAMETER (uint, jitter_us, 0, "Every third timestamp is late by this");
PARAMETER (uint, lose_every, 0, "Lose each frame whose number is one short of a multiple of this");

struct bridge {
  struct v4l2_subdev subdev;
  struct media_pad pads[2];
  struct v4l2_mbus_framefmt formats[2];
};

struct buffer {
  struct vb2_v4l2_buffer vb;
  struct list_head link;
};

static DEFINE_MUTEX (lock);
static DEFINE_SPINLOCK (queued_lock);
static LIST_HEAD (queued);
static struct platform_device *receiver_device, *sensor_device;
static struct clk_hw *clock;
static struct clk_lookup *clock_lookup;
static struct media_device media = { .model = "mock-receiver" };
static struct v4l2_device v4l2 = { .mdev = &media };
static struct v4l2_async_notifier notifier;
static struct v4l2_subdev *sensor;
static struct bridge bridges[2], generator;
static struct video_device video;
static struct media_pad video_pad = { .flags = MEDIA_PAD_FL_SINK };
static struct media_pipeline pipeline;
static struct task_struct *thread;
static struct v4l2_pix_format picture;
static const struct pixel_format *pixel_format;

/* Frames */

static struct buffer *
take_buffer (void)
{
  struct buffer *buffer;

  spin_lock (&queued_lock);
  buffer = list_first_entry_or_null (&queued, struct buffer, link);
  if (buffer)
    list_del (&buffer->link);
  spin_unlock (&queued_lock);
  return buffer;
}

static u32
get_period_us (void)
{
  int vblank = read_control (sensor->ctrl_handler, V4L2_CID_VBLANK);

  return vblank ? 50 * (picture.height + vblank) : period_us;
}

/* The times are exact however slow the guest is. Without controls, a frame's first sample is its
 * true number, modulo 256. */
static int
send_frames (void *unused)
{
  u64 due_ns = ktime_get_ns ();
  u32 number, n_delivered = 0;

  for (number = 0; !kthread_should_stop (); number++) {
    bool lost =
        (lose_every && (number + 1) % lose_every == 0) || (mclk && !clk_hw_is_enabled (clock));
    struct buffer *buffer;
    u8 *memory;

    due_ns += (u64) get_period_us () * NSEC_PER_USEC;
    while (ktime_get_ns () < due_ns && !kthread_should_stop ())
      msleep (1);
    buffer = lost ? NULL : take_buffer ();
    if (!buffer)
      continue;
    memory = vb2_plane_vaddr (&buffer->vb.vb2_buf, 0);
    draw (memory, &picture, pixel_format, sensor->ctrl_handler);
    if (!sensor->ctrl_handler)
      store_sample (memory, pixel_format, 0, number % 256);
    buffer->vb.sequence = like->numbers_losses ? number : n_delivered++;
    buffer->vb.field = V4L2_FIELD_NONE;
    buffer->vb.vb2_buf.timestamp = due_ns + (number % 3 == 2 ? jitter_us * NSEC_PER_USEC : 0);
    vb2_set_plane_payload (&buffer->vb.vb2_buf, 0, picture.sizeimage);
    vb2_buffer_done (&buffer->vb.vb2_buf, VB2_BUF_STATE_DONE);
  }
  return 0;
}

static int
set_up_queue (struct vb2_queue *queue, unsigned int *n_buffers, unsigned int *n_planes,
    unsigned int sizes[], struct device *devices[])
{
  *n_planes = 1;
  sizes[0] = picture.sizeimage;
  return 0;
}

static void
queue_buffer (struct vb2_buffer *vb)
{
  spin_lock (&queued_lock);
  list_add_tail (&container_of (vb, struct buffer, vb.vb2_buf)->link, &queued);
  spin_unlock (&queued_lock);
}

static void
return_buffers (enum vb2_buffer_state state)
{
  struct buffer *buffer;

  while ((buffer = take_buffer ()))
    vb2_buffer_done (&buffer->vb.vb2_buf, state);
}

static int
start_streaming (struct vb2_queue *queue, unsigned int count)
{
  int result = video_device_pipeline_start (&video, &pipeline);

  if (result) {
    return_buffers (VB2_BUF_STATE_QUEUED);
    return result;
  }
  v4l2_subdev_call (sensor, video, s_stream, 1);
  thread = kthread_run (send_frames, NULL, "mock-receiver");
  return 0;
}

static void
stop_streaming (struct vb2_queue *queue)
{
  kthread_stop (thread);
  v4l2_subdev_call (sensor, video, s_stream, 0);
  video_device_pipeline_stop (&video);
  return_buffers (VB2_BUF_STATE_ERROR);
}

static const struct vb2_ops queue_ops = { .queue_setup = set_up_queue,
  .buf_queue = queue_buffer,
  .start_streaming = start_streaming,
  .stop_streaming = stop_streaming,
  .wait_prepare = vb2_ops_wait_prepare,
  .wait_finish = vb2_ops_wait_finish };

static struct vb2_queue queue = { .type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
  .io_modes = VB2_MMAP,
  .ops = &queue_ops,
  .mem_ops = &vb2_vmalloc_memops,
  .buf_struct_size = sizeof (struct buffer),
  .timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC,
  .lock = &lock };

/* The video node */

static bool
sensor_has (u32 code)
{
  struct v4l2_subdev_mbus_code_enum entry = { .which = V4L2_SUBDEV_FORMAT_ACTIVE };

  for (; v4l2_subdev_call (sensor, pad, enum_mbus_code, NULL, &entry) == 0; entry.index++) {
    if (entry.code == code)
      return true;
  }
  return false;
}

/* A receiver with a media device lists all that it can store, whatever the sensor has. */
static const struct pixel_format *
get_offer (int index)
{
  const struct pixel_format *format;

  for (format = like->formats; format->fourcc; format++) {
    if ((like->grey || !format->grey) && (format->packed ? like->packed : !packed_only) &&
        (like->n_bridges || sensor_has (format->code)) && index-- == 0)
      return format;
  }
  return NULL;
}

static int
describe (struct file *file, void *handle, struct v4l2_capability *answer)
{
  strscpy (answer->driver, "mock-receiver", sizeof answer->driver);
  strscpy (answer->card, like->name, sizeof answer->card);
  return 0;
}

static int
list_format (struct file *file, void *handle, struct v4l2_fmtdesc *entry)
{
  const struct pixel_format *format;
  int i, index = entry->index;

  for (i = 0; (format = get_offer (i)); i++) {
    if ((!entry->mbus_code || entry->mbus_code == format->code) && index-- == 0) {
      entry->pixelformat = format->fourcc;
      return 0;
    }
  }
  return -EINVAL;
}

static int
get_format (struct file *file, void *handle, struct v4l2_format *format)
{
  format->fmt.pix = picture;
  return 0;
}

static int
negotiate (struct v4l2_pix_format *asked, u32 which)
{
  struct v4l2_subdev_format pad = { .which = which };
  const struct pixel_format *format;
  int i = 0, result;
  u32 stride;

  while ((format = get_offer (i++)) && format->fourcc != asked->pixelformat)
    continue;
  format = format ?: get_offer (0);
  if (!format)
    return -EINVAL;
  pad.format = (struct v4l2_mbus_framefmt){ .code = format->code,
    .width = clamp (asked->width, 16u, 2592u),
    .height = clamp (asked->height, 16u, 2592u) };
  if (!like->n_bridges) {
    result = which == V4L2_SUBDEV_FORMAT_TRY
        ? v4l2_subdev_call_state_try (sensor, pad, set_fmt, &pad)
        : v4l2_subdev_call (sensor, pad, set_fmt, NULL, &pad);
    if (result)
      return result;
  }
  stride = format->packed ? ALIGN (ALIGN (pad.format.width, 4) * format->bits / 8, 32)
                          : pad.format.width * DIV_ROUND_UP (format->bits, 8);
  *asked = (struct v4l2_pix_format){ pad.format.width, pad.format.height, format->fourcc,
    V4L2_FIELD_NONE, stride, stride * pad.format.height, V4L2_COLORSPACE_RAW };
  if (which == V4L2_SUBDEV_FORMAT_ACTIVE) {
    picture = *asked;
    pixel_format = format;
  }
  return 0;
}

static int
try_format (struct file *file, void *handle, struct v4l2_format *format)
{
  return negotiate (&format->fmt.pix, V4L2_SUBDEV_FORMAT_TRY);
}

static int
set_format (struct file *file, void *handle, struct v4l2_format *format)
{
  return vb2_is_busy (&queue) ? -EBUSY : negotiate (&format->fmt.pix, V4L2_SUBDEV_FORMAT_ACTIVE);
}

static int
validate_video_link (struct media_link *link)
{
  const struct v4l2_mbus_framefmt *sent;

  if (!like->n_bridges)
    return 0;
  sent = &bridges[like->n_bridges - 1].formats[1];
  if (sent->code != pixel_format->code || sent->width != picture.width ||
      sent->height != picture.height || (refuse_grey && pixel_format->grey))
    return -like->mismatch;
  return 0;
}

static const struct v4l2_ioctl_ops ioctl_ops = { .vidioc_querycap = describe,
  .vidioc_enum_fmt_vid_cap = list_format,
  .vidioc_g_fmt_vid_cap = get_format,
  .vidioc_try_fmt_vid_cap = try_format,
  .vidioc_s_fmt_vid_cap = set_format,
  .vidioc_reqbufs = vb2_ioctl_reqbufs,
  .vidioc_querybuf = vb2_ioctl_querybuf,
  .vidioc_qbuf = vb2_ioctl_qbuf,
  .vidioc_dqbuf = vb2_ioctl_dqbuf,
  .vidioc_streamon = vb2_ioctl_streamon,
  .vidioc_streamoff = vb2_ioctl_streamoff };
static const struct v4l2_file_operations file_ops = { .owner = THIS_MODULE,
  .open = v4l2_fh_open,
  .release = vb2_fop_release,
  .poll = vb2_fop_poll,
  .mmap = vb2_fop_mmap,
  .unlocked_ioctl = video_ioctl2 };
static const struct media_entity_operations video_entity_ops = {
  .link_validate = validate_video_link,
};

static struct video_device video = { .name = "mock-video",
  .v4l2_dev = &v4l2,
  .fops = &file_ops,
  .ioctl_ops = &ioctl_ops,
  .queue = &queue,
  .lock = &lock,
  .release = video_device_release_empty,
  .entity.ops = &video_entity_ops,
  .device_caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING };

/* The graph */

static int
get_pad (
    struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, struct v4l2_subdev_format *request)
{
  request->format = container_of (subdev, struct bridge, subdev)->formats[request->pad];
  return 0;
}

/* The source pad follows the sink pad. */
static int
set_pad (
    struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, struct v4l2_subdev_format *request)
{
  struct bridge *bridge = container_of (subdev, struct bridge, subdev);

  if (request->pad == 1)
    return get_pad (subdev, state, request);
  if (request->which == V4L2_SUBDEV_FORMAT_ACTIVE)
    bridge->formats[0] = bridge->formats[1] = request->format;
  return 0;
}

static int
validate_bridge_link (struct media_link *link)
{
  return link->source->entity == &generator.subdev.entity ? -EPIPE
                                                          : v4l2_subdev_link_validate (link);
}

static const struct v4l2_subdev_pad_ops pad_ops = { .get_fmt = get_pad, .set_fmt = set_pad };
static const struct v4l2_subdev_ops bridge_ops = { .pad = &pad_ops };
static const struct media_entity_operations bridge_entity_ops = {
  .link_validate = validate_bridge_link,
};

static int
add_bridge (struct bridge *bridge, const char *name, u32 sink_flags)
{
  v4l2_subdev_init (&bridge->subdev, &bridge_ops);
  strscpy (bridge->subdev.name, name, sizeof bridge->subdev.name);
  bridge->subdev.flags |= V4L2_SUBDEV_FL_HAS_DEVNODE;
  bridge->subdev.entity.function = MEDIA_ENT_F_VID_IF_BRIDGE;
  bridge->subdev.entity.ops = &bridge_entity_ops;
  bridge->pads[0].flags = MEDIA_PAD_FL_SINK | sink_flags;
  bridge->pads[1].flags = MEDIA_PAD_FL_SOURCE;
  bridge->formats[0] = bridge->formats[1] = (struct v4l2_mbus_framefmt){
    .width = 1280, .height = 720, .code = MEDIA_BUS_FMT_RGB565_2X8_LE, .field = V4L2_FIELD_NONE
  };
  return media_entity_pads_init (&bridge->subdev.entity, 2, bridge->pads)
      ?: v4l2_device_register_subdev (&v4l2, &bridge->subdev);
}

static int
link_entities (void)
{
  u32 flags = like->links_off ? 0 : MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE;
  struct media_entity *from = &sensor->entity;
  int i, result = 0;

  for (i = 0; i < like->n_bridges && !result; from = &bridges[i++].subdev.entity)
    result =
        add_bridge (&bridges[i], i ? "mock-processor" : "mock-bridge", MEDIA_PAD_FL_MUST_CONNECT)
        ?: media_create_pad_link (from, i > 0, &bridges[i].subdev.entity, 0, flags);
  if (like->links_off && !result)
    result = add_bridge (&generator, "mock-generator", 0)
        ?: media_create_pad_link (
               &generator.subdev.entity, 1, &bridges[0].subdev.entity, 0, MEDIA_LNK_FL_ENABLED);
  return result ?: media_create_pad_link (from, i > 0, &video.entity, 0, flags);
}

static int
bind_sensor (struct v4l2_async_notifier *notifier, struct v4l2_subdev *subdev,
    struct v4l2_async_connection *connection)
{
  struct v4l2_pix_format first = { .width = 352, .height = 288 };
  int result;

  sensor = subdev;
  if (like->n_bridges)
    video.device_caps |= V4L2_CAP_IO_MC;
  else
    video.ctrl_handler = sensor->ctrl_handler;
  result = negotiate (&first, V4L2_SUBDEV_FORMAT_ACTIVE)
      ?: video_register_device (&video, VFL_TYPE_VIDEO, -1) ?: link_entities ();
  if (result || !like->n_bridges)
    return result;
  return v4l2_device_register_subdev_nodes (&v4l2) ?: media_device_register (&media);
}

static void
unbind_sensor (struct v4l2_async_notifier *notifier, struct v4l2_subdev *subdev,
    struct v4l2_async_connection *connection)
{
  vb2_video_unregister_device (&video);
}

static const struct v4l2_async_notifier_operations notifier_ops = { .bound = bind_sensor,
  .unbind = unbind_sensor };

/* The board */

enum {
  RECEIVER,
  RECEIVER_PORT,
  RECEIVER_END,
  SENSOR,
  SENSOR_PORT,
  SENSOR_END,
  N_NODES
};

static struct property_entry receiver_properties[2], sensor_properties[3];
static const struct software_node nodes[N_NODES] = {
  { "mock-receiver" },
  { "port@0", &nodes[RECEIVER] },
  { "endpoint@0", &nodes[RECEIVER_PORT], receiver_properties },
  { "mock-chip" },
  { "port@0", &nodes[SENSOR] },
  { "endpoint@0", &nodes[SENSOR_PORT], sensor_properties },
};
static const struct software_node *node_group[N_NODES + 1] = { nodes, nodes + 1, nodes + 2,
  nodes + 3, nodes + 4, nodes + 5 };
static const struct software_node_ref_args to_sensor[] = { { &nodes[SENSOR_END] } };
static const struct software_node_ref_args to_receiver[] = { { &nodes[RECEIVER_END] } };

static int
probe (struct platform_device *platform)
{
  struct fwnode_handle *endpoint = software_node_fwnode (&nodes[RECEIVER_END]);

  media.dev = &platform->dev;
  media_device_init (&media);
  WARN_ON (v4l2_device_register (&platform->dev, &v4l2) || vb2_queue_init (&queue) ||
      media_entity_pads_init (&video.entity, 1, &video_pad));
  v4l2_async_nf_init (&notifier, &v4l2);
  notifier.ops = &notifier_ops;
  return PTR_ERR_OR_ZERO (
             v4l2_async_nf_add_fwnode_remote (&notifier, endpoint, struct v4l2_async_connection))
      ?: v4l2_async_nf_register (&notifier);
}

static struct platform_driver driver = { .probe = probe, .driver = { .name = "mock-receiver" } };

static struct platform_device *
add_device (const char *name, int node)
{
  return platform_device_register_full (&(struct platform_device_info){
      .name = name, .id = PLATFORM_DEVID_NONE, .fwnode = software_node_fwnode (&nodes[node]) });
}

static int __init
build_board (void)
{
  for (like = all_habits; strcmp (like->name, habits) != 0;) {
    if (++like == all_habits + ARRAY_SIZE (all_habits))
      return -EINVAL;
  }
  receiver_properties[0] = PROPERTY_ENTRY_REF_ARRAY ("remote-endpoint", to_sensor);
  sensor_properties[0] = PROPERTY_ENTRY_REF_ARRAY ("remote-endpoint", to_receiver);
  if (bus_width)
    sensor_properties[1] = PROPERTY_ENTRY_U32 ("bus-width", bus_width);
  if (mclk) {
    clock = clk_hw_register_fixed_rate (NULL, "mock-mclk", NULL, 0, 48000000);
    clock_lookup = clkdev_hw_create (clock, NULL, "%s", sensor_driver);
  }
  WARN_ON (software_node_register_node_group (node_group) || platform_driver_register (&driver));
  receiver_device = add_device ("mock-receiver", RECEIVER);
  sensor_device = add_device (sensor_driver, SENSOR);
  return 0;
}

static void __exit
remove_board (void)
{
  platform_device_unregister (sensor_device);
  v4l2_async_nf_unregister (&notifier);
  v4l2_async_nf_cleanup (&notifier);
  v4l2_device_unregister (&v4l2);
  media_device_unregister (&media);
  media_device_cleanup (&media);
  platform_device_unregister (receiver_device);
  platform_driver_unregister (&driver);
  software_node_unregister_node_group (node_group);
  if (clock) {
    clkdev_drop (clock_lookup);
    clk_hw_unregister_fixed_rate (clock);
  }
}

module_init (build_board);
module_exit (remove_board);
MODULE_DESCRIPTION ("A mock camera receiver");
MODULE_LICENSE ("Dual MIT/GPL");
