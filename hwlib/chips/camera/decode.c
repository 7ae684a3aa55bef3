/* From a capture buffer to a frame that says what it was taken with. */
#include "chips/camera/camera.h"

#include <math.h>

/* Black pixels further than this from their median are hot or dead: 32 codes at 12 bits. */
#define BLACK_SPREAD_SHIFT 7

double
camera_exposure_us (const CameraPlan *plan, guint itime)
{
  return (itime ? itime * plan->timing.row_ns : plan->timing.field_ns) / NS_PER_US;
}

double
camera_output_scale (const ImagerFormat *format, const guint8 *image)
{
  return ldexp (1, (int) imager_field_get (PIX_DATA_MSB, image) + format->bits - ADC_BITS);
}

/* The mean of the black columns in the frame, without outliers. NAN if it has none. */
static double
measure_black (const ImagerFrame *frame)
{
  const ImagerFormat *format = &frame->format;
  int n_columns = format->black.left + format->black.right, top = (1 << format->bits) - 1;
  guint histogram[1 << ADC_BITS] = { 0 };

  if (n_columns == 0)
    return NAN;
  for (int y = 0; y < format->height; y++) {
    for (int i = 0; i < n_columns; i++) {
      int x = i < format->black.left ? i : format->width - n_columns + i;
      histogram[imager_frame_get_code (frame, 0, x, y)]++;
    }
  }

  int median = 0, spread = top >> BLACK_SPREAD_SHIFT;
  for (guint below = histogram[0]; 2 * below < (guint) (n_columns * format->height);)
    below += histogram[++median];

  double sum = 0, count = 0;
  spread = (int) ceil (spread * frame->gain);
  for (int code = MAX (median - spread, 0); code <= MIN (median + spread, top); code++) {
    sum += (double) code * histogram[code];
    count += histogram[code];
  }
  return sum / count;
}

static CameraFrameTimes
get_times (const CameraPlan *plan, gint64 end_ns)
{
  const CameraTiming *timing = &plan->timing;
  gint64 start_ns = end_ns - llround (timing->field_ns);

  return (CameraFrameTimes){ start_ns, start_ns + llround (timing->frame_delay * timing->row_ns),
    end_ns, llround (timing->row_ns) };
}

ImagerFrame *
camera_decode (ImagerContext *context, ImagerCaptureBuffer *buffer)
{
  const CameraVariant *variant = camera_variant (context->chip);
  Camera *camera = context->state;
  CameraFrameTimes times = get_times (&camera->plan, buffer->end_ns);
  const guint8 *image = camera->timeline.image;

  camera->last_end_ns = buffer->end_ns;
  if (buffer->broken) {
    buffer->release (buffer);
    return NULL;
  }

  ImagerFrame *frame = imager_frame_wrap (&context->format, buffer);
  frame->sequence = buffer->sequence;
  frame->time_ns = times.start_ns;
  frame->settling = camera_timeline_advance (&camera->timeline, &times);
  frame->exposure_us = camera_exposure_us (&camera->plan, imager_field_get (ITIME, image));
  frame->gain = 1 + variant->gain_step * imager_field_get (VID_GAIN, image);
  frame->black_level = imager_field_get (BLK_L_COMP_OFF, image) ? measure_black (frame) : 0;
  variant->describe (context, image, frame);
  return frame;
}
