/* Opening, starting and reading a camera whose sensor has a kernel driver. */
#include <imager/v4l2.h>
#include <math.h>

#include "bus/node.h"
#include "v4l2-camera/v4l2-camera.h"

#include "../../gst/kernels/unpack/unpack.h"

#define RATE_WARNING_SHARE 0.01

/* clang-format off */
static const ImagerControlEntry controls[] = {
  CONTROL_TEXT (CTL_DEVICE, AT_OPEN,
      "The camera's video node, such as /dev/video0. Unset, the first that gives grey or Bayer"),
  CONTROL_SWITCH (CTL_RECONNECT, LIVE, FALSE,
      "When the camera is lost, keep trying to open it and set it up again"),
  CONTROL_INTEGER (CTL_TIMEOUT, LIVE, "ms", 0, 3600000, 2000,
      "How long a frame may be overdue before it is an error; 0 waits for ever"),
  CONTROL_TEXT (CTL_CONTROLS, LIVE,
      "V4L2 controls of the sensor or the video node, by the names that v4l2-ctl lists, as "
      "analogue_gain=100,test_pattern=1"),
  CONTROL_REAL (CTL_EXPOSURE, LIVE, "microseconds", 0, 1e9, 0,
      "Integration time, at most the frame's; 0 leaves it to the camera. Reading gives what the "
      "camera achieved"),
  CONTROL_SWITCH (CTL_AUTO_EXPOSURE, LIVE, FALSE,
      "Choose exposure and gain from the frames. Off again, the earlier values return"),
  CONTROL_REAL (CTL_AUTO_EXPOSURE_TARGET, LIVE, "share of full scale", 0.01, 0.8, 0.25,
      "The mean level that auto-exposure aims at, the sensor's black level included"),
  METERING_CONTROLS (V4L2_CAMERA_MAX_SIZE, V4L2_CAMERA_MAX_SIZE),
  { 0 },
};
/* clang-format on */

static ImagerBoard *
make_board (const ImagerSettings *settings, ImagerWaiter *waiter, GError **error)
{
  g_autofree char *path = v4l2_camera_choose_path (settings);

  return imager_linux_board_new (&(ImagerLinuxSettings){ .device = path }, waiter, error);
}

static gboolean
power_up (ImagerContext *context, GError **error)
{
  V4l2Camera *camera = context->state;

  if (!imager_v4l2_get_nodes (context->board->capture, &camera->nodes, error))
    return FALSE;
  if (!camera->lights)
    camera->lights = g_array_new (FALSE, FALSE, sizeof (V4l2Light));

  /* Any program may set a sensor's controls and formats, also under another one's stream. */
  if (!imager_v4l2_check_idle (camera->nodes.video, error))
    return FALSE;

  /* A flip changes the Bayer order, so the modes depend on the controls. A fault is told of at the
   * start, when the controls have the ranges of the format. */
  g_free (v4l2_controls_apply (
      &camera->nodes, imager_settings_get_text (context->settings, CTL_CONTROLS), NULL, TRUE));
  return TRUE;
}

static void
power_down (ImagerContext *context)
{
  V4l2Camera *camera = context->state;

  g_clear_pointer (&camera->controls, g_free);
  g_clear_pointer (&camera->lights, g_array_unref);
}

static GArray *
list_modes (ImagerContext *context, GError **error)
{
  return v4l2_modes_list (&((V4l2Camera *) context->state)->nodes, TRUE, error);
}

static void
query_rate (ImagerContext *context)
{
  V4l2Camera *camera = context->state;
  const ImagerFormat *format = &context->format;
  double rate_hz = v4l2_rate_get_hz (&camera->nodes, format);

  camera->states_period = rate_hz > 0;
  camera->period_us = 1e6 / (rate_hz > 0 ? rate_hz : format->rate_hz);
  imager_log (V4L2, INFO, "%s: a frame takes %.1f us%s", camera->nodes.video->path,
      camera->period_us, camera->states_period ? "" : " (a guess: the driver gives no rate)");
  imager_warn_if (context,
      !format->rate_unknown && rate_hz > 0 &&
          fabs (rate_hz / format->rate_hz - 1) > RATE_WARNING_SHARE,
      "rate",
      "caps: the camera runs at %.4g frames a second, not %.4g. Ask for that framerate, or take "
      "blanking out of controls.",
      rate_hz, format->rate_hz);

  /* A camera with automatics of its own may slow down in the dark, which is no loss of frames. Its
   * rate is sure only where it follows from a pixel clock. */
  imager_v4l2_set_period (context->board->capture, llround (camera->period_us * NS_PER_US),
      v4l2_rate_get_line_us (&camera->nodes, format->width) > 0 ||
          !v4l2_control_find (&camera->nodes, V4L2_CID_EXPOSURE_AUTO).info.id);
}

/* Sets the items of `controls` that `earlier` does not have. */
static void
apply_controls (ImagerContext *context, const char *earlier)
{
  V4l2Camera *camera = context->state;
  const char *text = imager_settings_get_text (context->settings, CTL_CONTROLS);
  g_autofree char *faults = v4l2_controls_apply (&camera->nodes, text, earlier, FALSE);

  if (earlier) /* a new text gets a warning of its own */
    imager_end_warning (context, "controls");
  imager_warn_if (context, faults != NULL, "controls", "controls: %s", faults ? faults : "");
  g_free (camera->controls);
  camera->controls = g_strdup (text);
  query_rate (context);
  v4l2_exposure_query (context);
}

/* A new format resets the rate and the controls' ranges, and a running stream locks some. */
static void
prepare (gpointer data)
{
  ImagerContext *context = data;
  V4l2Camera *camera = context->state;

  if (!context->format.rate_unknown)
    v4l2_rate_set (&camera->nodes, &context->format);
  apply_controls (context, NULL);
  camera->last_end_ns = 0;
  g_array_set_size (camera->lights, 0);
  v4l2_exposure_update (context);
}

static gboolean
start (ImagerContext *context, GError **error)
{
  const ImagerFormat *format = &context->format;
  ImagerCaptureFormat capture = { format->width, format->height, format->bits, format->color,
    .exact = TRUE, .prepare = prepare, .prepare_data = context };

  return context->board->capture->start (context->board->capture, &capture, error);
}

/* Takes over the buffer. */
static ImagerFrame *
unpack (const ImagerFormat *format, ImagerCaptureBuffer *buffer, GError **error)
{
  const UnpackFormat packing = { buffer->packing, format->bits, 2 };
  ImagerFrame *frame = imager_frame_allocate (format, error);

  if (!frame) {
    buffer->release (buffer);
    return NULL;
  }

  ImagerCaptureBuffer unpacked = { frame->pixels.planes[0], frame->pixels.strides[0], 2 };
  const RawUnpackKernels kernels = unpack_kernels (raw_path_best ());
  UnpackFindings findings = { 0 };

  for (int y = 0; y < format->height; y++)
    kernels.row (&packing, buffer->data + y * buffer->stride, 0,
        unpacked.data + y * unpacked.stride, format->width, 0, &findings);
  imager_capture_buffer_make_native (&unpacked, unpacked.stride * format->height);
  buffer->release (buffer);
  return frame;
}

static ImagerFrame *
decode (ImagerContext *context, ImagerCaptureBuffer *buffer, GError **error)
{
  V4l2Camera *camera = context->state;

  if (!camera->states_period && camera->last_end_ns && buffer->end_ns > camera->last_end_ns)
    camera->period_us = (double) (buffer->end_ns - camera->last_end_ns) / NS_PER_US /
        (double) (buffer->sequence - camera->last_sequence);
  camera->last_end_ns = buffer->end_ns;
  camera->last_sequence = buffer->sequence;
  if (buffer->broken) {
    buffer->release (buffer);
    return NULL;
  }

  ImagerFrame *frame = unpack_is_packed (buffer->packing)
      ? unpack (&context->format, buffer, error)
      : imager_frame_wrap (&context->format, buffer);
  if (!frame)
    return NULL;
  frame->sequence = camera->last_sequence;
  frame->duration_ns = llround (camera->period_us * NS_PER_US);
  frame->time_ns = camera->last_end_ns - frame->duration_ns;
  v4l2_exposure_describe (camera, frame);
  v4l2_auto_exposure_step (context, frame);
  return frame;
}

static gboolean
update (ImagerContext *context, GError **error)
{
  V4l2Camera *camera = context->state;

  if (g_strcmp0 (camera->controls, imager_settings_get_text (context->settings, CTL_CONTROLS)) != 0)
    apply_controls (context, camera->controls ? camera->controls : "");
  v4l2_exposure_update (context);
  return TRUE;
}

static gboolean
poll_camera (ImagerContext *context, ImagerStatus *status, GError **error)
{
  double period_us = ((V4l2Camera *) context->state)->period_us;

  status->extra_ns = llround (fmax (period_us - 1e6 / context->format.rate_hz, 0) * NS_PER_US);
  return TRUE;
}

const ImagerChip *
imager_v4l2_get_chip (void)
{
  static const ImagerRegister no_registers[] = { { 0 } };
  static const ImagerDriver driver = {
    .state_size = sizeof (V4l2Camera),
    .get_limits = v4l2_camera_get_limits,
    .resolve = v4l2_camera_resolve,
    .power_up = power_up,
    .power_down = power_down,
    .start = start,
    .decode = decode,
    .update = update,
    .poll = poll_camera,
    .make_board = make_board,
    .list_modes = list_modes,
    .peek_modes = v4l2_camera_peek_modes,
  };
  static const ImagerChip chip = {
    .name = "rawv4l2",
    .title = "V4L2 camera",
    .description = "Grey or Bayer frames from any camera whose sensor has a kernel driver",
    .controls = { controls },
    .registers = no_registers,
    .driver = &driver,
  };

  return &chip;
}
