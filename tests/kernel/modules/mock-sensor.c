/* A sensor with a kernel driver, as a MIPI camera has: fixed sizes, and the usual controls.
 * mock-receiver.c makes its device, and draws its picture. */
#include <linux/module.h>
#include <linux/platform_device.h>
#include <media/v4l2-async.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-subdev.h>

/* A row takes 50 us, and a frame of 480 rows 40 ms. */
#define PIXEL_RATE 16000000
#define ROW_PIXELS 800
#define FRAME_ROWS 800
#define EXPOSURE_MARGIN 4

static bool absolute;
module_param (absolute, bool, 0444);
MODULE_PARM_DESC (absolute, "Have a USB camera's exposure controls, in units of 100 us");

static const u32 codes[] = { MEDIA_BUS_FMT_SRGGB10_1X10, MEDIA_BUS_FMT_SRGGB8_1X8,
  MEDIA_BUS_FMT_SRGGB12_1X12, MEDIA_BUS_FMT_SRGGB14_1X14 };
static const u32 flipped_codes[] = { MEDIA_BUS_FMT_SGBRG10_1X10, MEDIA_BUS_FMT_SGBRG8_1X8,
  MEDIA_BUS_FMT_SGBRG12_1X12, MEDIA_BUS_FMT_SGBRG14_1X14 };
static const struct v4l2_area sizes[] = { { 640, 480 }, { 328, 240 } };

static struct v4l2_subdev sensor;
static struct media_pad pad = { .flags = MEDIA_PAD_FL_SOURCE };
static struct v4l2_ctrl_handler controls;
static struct v4l2_ctrl *exposure, *hblank, *vblank, *vflip;
static struct v4l2_mbus_framefmt format = {
  .width = 640, .height = 480, .code = MEDIA_BUS_FMT_SRGGB10_1X10, .field = V4L2_FIELD_NONE
};

static int
set_control (struct v4l2_ctrl *control)
{
  if (control != vblank || absolute)
    return 0;
  return __v4l2_ctrl_modify_range (
      exposure, 1, format.height + control->val - EXPOSURE_MARGIN, 1, exposure->default_value);
}

static u32
get_code (int index)
{
  return (vflip->val ? flipped_codes : codes)[index];
}

static int
list_code (struct v4l2_subdev *subdev, struct v4l2_subdev_state *state,
    struct v4l2_subdev_mbus_code_enum *entry)
{
  if (entry->index >= ARRAY_SIZE (codes))
    return -EINVAL;
  entry->code = get_code (entry->index);
  return 0;
}

static int
list_size (struct v4l2_subdev *subdev, struct v4l2_subdev_state *state,
    struct v4l2_subdev_frame_size_enum *entry)
{
  if (entry->index >= ARRAY_SIZE (sizes))
    return -EINVAL;
  entry->min_width = entry->max_width = sizes[entry->index].width;
  entry->min_height = entry->max_height = sizes[entry->index].height;
  return 0;
}

static int
get_format (
    struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, struct v4l2_subdev_format *request)
{
  request->format = format;
  return 0;
}

/* As in real drivers, setting a size resets the blanking. */
static int
set_format (
    struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, struct v4l2_subdev_format *request)
{
  const struct v4l2_area *size = &sizes[request->format.width <= sizes[1].width];
  int i = ARRAY_SIZE (codes) - 1, blank = ROW_PIXELS - size->width;

  while (i > 0 && get_code (i) != request->format.code)
    i--;
  request->format = (struct v4l2_mbus_framefmt){
    .width = size->width, .height = size->height, .code = get_code (i), .field = V4L2_FIELD_NONE
  };
  if (request->which == V4L2_SUBDEV_FORMAT_TRY)
    return 0;
  format = request->format;
  v4l2_ctrl_modify_range (hblank, blank, blank, 1, blank);
  return v4l2_ctrl_s_ctrl (vblank, FRAME_ROWS - size->height);
}

static const struct v4l2_ctrl_ops control_ops = { .s_ctrl = set_control };
static const struct v4l2_subdev_pad_ops pad_ops = { .enum_mbus_code = list_code,
  .enum_frame_size = list_size,
  .get_fmt = get_format,
  .set_fmt = set_format };
static const struct v4l2_subdev_ops subdev_ops = { .pad = &pad_ops };

static struct v4l2_ctrl *
add_control (u32 id, s64 least, s64 most, s64 first)
{
  return v4l2_ctrl_new_std (&controls, &control_ops, id, least, most, 1, first);
}

static void
unregister (void *unused)
{
  v4l2_async_unregister_subdev (&sensor);
  v4l2_ctrl_handler_free (&controls);
}

static int
probe (struct platform_device *platform)
{
  v4l2_ctrl_handler_init (&controls, 8);
  if (absolute) {
    exposure = add_control (V4L2_CID_EXPOSURE_ABSOLUTE, 1, 398, 100);
    v4l2_ctrl_new_std_menu (&controls, &control_ops, V4L2_CID_EXPOSURE_AUTO,
        V4L2_EXPOSURE_APERTURE_PRIORITY, 0x5, V4L2_EXPOSURE_APERTURE_PRIORITY);
  } else {
    exposure = add_control (V4L2_CID_EXPOSURE, 1, FRAME_ROWS - EXPOSURE_MARGIN, 200);
  }
  add_control (V4L2_CID_ANALOGUE_GAIN, 0, 232, 0);
  add_control (V4L2_CID_PIXEL_RATE, PIXEL_RATE, PIXEL_RATE, PIXEL_RATE);
  hblank = add_control (V4L2_CID_HBLANK, 160, 160, 160);
  vblank = add_control (V4L2_CID_VBLANK, 32, 32000, 320);
  vflip = add_control (V4L2_CID_VFLIP, 0, 1, 0);
  if (controls.error)
    return controls.error;
  hblank->flags |= V4L2_CTRL_FLAG_READ_ONLY;
  vflip->flags |= V4L2_CTRL_FLAG_MODIFY_LAYOUT;

  v4l2_subdev_init (&sensor, &subdev_ops);
  strscpy (sensor.name, "mock-sensor", sizeof sensor.name);
  sensor.dev = &platform->dev;
  sensor.ctrl_handler = &controls;
  sensor.flags |= V4L2_SUBDEV_FL_HAS_DEVNODE;
  sensor.entity.function = MEDIA_ENT_F_CAM_SENSOR;
  return media_entity_pads_init (&sensor.entity, 1, &pad)
      ?: v4l2_async_register_subdev (&sensor)
      ?: devm_add_action_or_reset (&platform->dev, unregister, NULL);
}

static struct platform_driver sensor_driver = { .probe = probe,
  .driver = { .name = "mock-sensor" } };
module_platform_driver (sensor_driver);

MODULE_DESCRIPTION ("A mock sensor with controls");
MODULE_LICENSE ("Dual MIT/GPL");
