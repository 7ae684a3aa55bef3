// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Stands for a chip that user space drives, because a receiver starts only with a sensor in its
 * graph. It is a platform device, so the chip's I2C address stays free. It sends nothing to the
 * chip, and accepts whatever size it is told. */
#include <linux/clk.h>
#include <linux/i2c.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/version.h>
#include <media/v4l2-async.h>
#include <media/v4l2-subdev.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 8, 0)
#define get_try_format(subdev, state) v4l2_subdev_get_try_format (subdev, state, 0)
#else
#define get_try_format(subdev, state) v4l2_subdev_state_get_format (state, 0)
#endif

#define MAX_SIZE 65535
#define CODES_PER_DEPTH 5
#define CODES(bits) \
  MEDIA_BUS_FMT_SGRBG##bits##_1X##bits, MEDIA_BUS_FMT_SRGGB##bits##_1X##bits, \
      MEDIA_BUS_FMT_SGBRG##bits##_1X##bits, MEDIA_BUS_FMT_SBGGR##bits##_1X##bits, \
      MEDIA_BUS_FMT_Y##bits##_1X##bits

static const u32 all_codes[] = { CODES (8), CODES (10), CODES (12) };

struct imager_sensor {
  struct v4l2_subdev subdev;
  struct media_pad pad;
  const u32 *codes;
  unsigned int n_codes;

  struct mutex lock; /* for the two below */
  struct v4l2_mbus_framefmt format;
  bool streaming;

  /* am437x-vpfe takes any sensor's private data for an I2C client, and reads its adapter's number.
   * Neither of these is registered. */
  struct i2c_client no_client;
  struct i2c_adapter no_adapter;
};

static struct imager_sensor *
to_sensor (struct v4l2_subdev *subdev)
{
  return container_of (subdev, struct imager_sensor, subdev);
}

static bool
has_code (const struct imager_sensor *sensor, u32 code)
{
  unsigned int i;

  for (i = 0; i < sensor->n_codes; i++) {
    if (sensor->codes[i] == code)
      return true;
  }
  return false;
}

static struct v4l2_mbus_framefmt
nearest_format (const struct imager_sensor *sensor, const struct v4l2_mbus_framefmt *asked)
{
  return (struct v4l2_mbus_framefmt){
    .width = clamp_t (u32, asked->width, 1, MAX_SIZE),
    .height = clamp_t (u32, asked->height, 1, MAX_SIZE),
    .code = has_code (sensor, asked->code) ? asked->code : sensor->codes[0],
    .field = asked->field == V4L2_FIELD_ALTERNATE ? V4L2_FIELD_ALTERNATE : V4L2_FIELD_NONE,
    .colorspace = V4L2_COLORSPACE_RAW,
  };
}

static int
list_code (struct v4l2_subdev *subdev, struct v4l2_subdev_state *state,
    struct v4l2_subdev_mbus_code_enum *entry)
{
  struct imager_sensor *sensor = to_sensor (subdev);

  if (entry->index >= sensor->n_codes)
    return -EINVAL;
  entry->code = sensor->codes[entry->index];
  return 0;
}

static int
list_size (struct v4l2_subdev *subdev, struct v4l2_subdev_state *state,
    struct v4l2_subdev_frame_size_enum *entry)
{
  if (entry->index > 0 || !has_code (to_sensor (subdev), entry->code))
    return -EINVAL;
  entry->min_width = entry->min_height = 1;
  entry->max_width = entry->max_height = MAX_SIZE;
  return 0;
}

static int
get_format (
    struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, struct v4l2_subdev_format *request)
{
  struct imager_sensor *sensor = to_sensor (subdev);

  mutex_lock (&sensor->lock);
  request->format =
      request->which == V4L2_SUBDEV_FORMAT_TRY ? *get_try_format (subdev, state) : sensor->format;
  mutex_unlock (&sensor->lock);
  return 0;
}

static int
set_format (
    struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, struct v4l2_subdev_format *request)
{
  struct imager_sensor *sensor = to_sensor (subdev);
  int result = 0;

  request->format = nearest_format (sensor, &request->format);
  mutex_lock (&sensor->lock);
  if (request->which == V4L2_SUBDEV_FORMAT_TRY)
    *get_try_format (subdev, state) = request->format;
  else if (sensor->streaming)
    result = -EBUSY;
  else
    sensor->format = request->format;
  mutex_unlock (&sensor->lock);
  return result;
}

static int
set_streaming (struct v4l2_subdev *subdev, int streaming)
{
  struct imager_sensor *sensor = to_sensor (subdev);

  mutex_lock (&sensor->lock);
  sensor->streaming = streaming;
  mutex_unlock (&sensor->lock);
  return 0;
}

static int
open_node (struct v4l2_subdev *subdev, struct v4l2_subdev_fh *file)
{
  struct imager_sensor *sensor = to_sensor (subdev);

  mutex_lock (&sensor->lock);
  *get_try_format (subdev, file->state) = sensor->format;
  mutex_unlock (&sensor->lock);
  return 0;
}

static const struct v4l2_subdev_pad_ops pad_ops = {
  .enum_mbus_code = list_code,
  .enum_frame_size = list_size,
  .get_fmt = get_format,
  .set_fmt = set_format,
};
static const struct v4l2_subdev_video_ops video_ops = { .s_stream = set_streaming };
static const struct v4l2_subdev_ops subdev_ops = { .video = &video_ops, .pad = &pad_ops };
static const struct v4l2_subdev_internal_ops internal_ops = { .open = open_node };

/* A receiver such as the DCMI stores all its wires whatever the format says, so a known bus width
 * leaves only the codes of that depth. */
static int
choose_codes (struct imager_sensor *sensor, struct device *device)
{
  struct fwnode_handle *endpoint = fwnode_graph_get_next_endpoint (dev_fwnode (device), NULL);
  u32 width = 0;

  if (!endpoint)
    return dev_err_probe (device, -EINVAL, "needs a port with an endpoint\n");
  fwnode_property_read_u32 (endpoint, "bus-width", &width);
  fwnode_handle_put (endpoint);
  if (width != 0 && width != 8 && width != 10 && width != 12)
    return dev_err_probe (device, -EINVAL, "bus-width is %u; use 8, 10 or 12\n", width);

  sensor->codes = all_codes + (width ? (width - 8) / 2 * CODES_PER_DEPTH : 0);
  sensor->n_codes = width ? CODES_PER_DEPTH : ARRAY_SIZE (all_codes);
  return 0;
}

static void
unregister (void *data)
{
  struct v4l2_subdev *subdev = data;

  v4l2_async_unregister_subdev (subdev);
  media_entity_cleanup (&subdev->entity);
}

static int
register_subdev (struct imager_sensor *sensor, struct device *device)
{
  struct v4l2_subdev *subdev = &sensor->subdev;
  int result;

  v4l2_subdev_init (subdev, &subdev_ops);
  strscpy (subdev->name, dev_name (device), sizeof subdev->name);
  subdev->owner = THIS_MODULE;
  subdev->dev = device;
  subdev->internal_ops = &internal_ops;
  subdev->flags |= V4L2_SUBDEV_FL_HAS_DEVNODE;
  subdev->entity.function = MEDIA_ENT_F_CAM_SENSOR;
  sensor->no_client.adapter = &sensor->no_adapter;
  v4l2_set_subdevdata (subdev, &sensor->no_client);
  sensor->pad.flags = MEDIA_PAD_FL_SOURCE;

  result = media_entity_pads_init (&subdev->entity, 1, &sensor->pad);
  if (result)
    return result;
  result = v4l2_async_register_subdev (subdev);
  if (result) {
    media_entity_cleanup (&subdev->entity);
    return dev_err_probe (device, result, "the receiver refused the sensor\n");
  }
  return devm_add_action_or_reset (device, unregister, subdev);
}

static int
probe (struct platform_device *platform)
{
  static const struct v4l2_mbus_framefmt first = { .width = 648, .height = 488 };
  struct device *device = &platform->dev;
  struct imager_sensor *sensor = devm_kzalloc (device, sizeof *sensor, GFP_KERNEL);
  struct clk *mclk;
  int result;

  if (!sensor)
    return -ENOMEM;
  result = choose_codes (sensor, device);
  if (result)
    return result;
  mutex_init (&sensor->lock);
  sensor->format = nearest_format (sensor, &first);

  /* It runs from now on, because the chip is programmed before the receiver streams. */
  mclk = devm_clk_get_optional_enabled (device, NULL);
  if (IS_ERR (mclk))
    return dev_err_probe (device, PTR_ERR (mclk), "cannot start mclk\n");
  if (mclk)
    dev_info (device, "mclk runs at %lu Hz\n", clk_get_rate (mclk));
  return register_subdev (sensor, device);
}

static const struct of_device_id matches[] = { { .compatible = "gst-imager,sensor" }, {} };
MODULE_DEVICE_TABLE (of, matches);

static struct platform_driver sensor_driver = {
  .probe = probe,
  .driver = { .name = "imager-sensor", .of_match_table = matches },
};
module_platform_driver (sensor_driver);

MODULE_ALIAS ("platform:imager-sensor");
MODULE_DESCRIPTION ("Sensor subdevice for image sensors that gst-imager drives from user space");
MODULE_LICENSE ("Dual MIT/GPL");
