/* Exposure and video gain: as set, or by auto-exposure. */
#include "chips/camera/camera.h"

#include <math.h>

#define GRID 64 /* auto-exposure looks at about this many pixels each way */
/* The chip's black level block lowers white, so anything past this share counts as clipped. */
#define CLIP_SHARE 0.85
#define MAX_STEP 32.0
/* Errors within this are left alone. It is wider than half a gain step, so nothing hunts. */
#define DEAD_BAND 0.05
#define MAX_HIDDEN_STOPS 4.0

static gboolean
integrates_whole_frames (const CameraPlan *plan)
{
  return plan->trigger && !plan->shutter; /* KAC-9617 section 6.4, LM section 5.3 */
}

double
camera_exposure_us (const CameraPlan *plan, guint itime)
{
  if (itime == 0 || integrates_whole_frames (plan))
    return plan->timing.field_ns * plan->n_fields / NS_PER_US;
  return itime * plan->timing.row_ns / NS_PER_US;
}

double
camera_video_gain (const CameraVariant *variant, const guint8 *image)
{
  if (imager_field_get (variant->gain_off, image))
    return 1;
  return 1 + variant->gain_step * imager_field_get (VID_GAIN, image);
}

/* The register value nearest to an exposure. It can also be 0, the whole frame. */
static guint
get_itime (const CameraPlan *plan, double exposure_us)
{
  double whole_us = camera_exposure_us (plan, 0);
  double wanted_us = exposure_us > 0 ? exposure_us : whole_us;
  double rows = round (wanted_us * NS_PER_US / plan->timing.row_ns);
  guint itime = (guint) CLAMP (rows, 1, plan->max_itime);

  if (plan->shutter)
    return itime; /* it is the width of extsync, and cannot be 0 */
  if (exposure_us == 0 || integrates_whole_frames (plan))
    return 0;
  return fabs (whole_us - wanted_us) + 1e-3 < fabs (camera_exposure_us (plan, itime) - wanted_us)
      ? 0
      : itime;
}

/* Light comes from exposure first, and from gain for the rest. */
static double
get_auto_exposure_us (ImagerContext *context)
{
  static const double flicker_periods_us[] = { 0, 1e6 / 100, 1e6 / 120 };
  const Camera *camera = context->state;
  double period_us =
      flicker_periods_us[imager_settings_get_int (context->settings, CTL_ANTI_FLICKER)];
  double row_us = camera->plan.timing.row_ns / NS_PER_US;
  double limit_us = camera->plan.max_itime * row_us;
  double whole_us = camera->plan.shutter ? limit_us : camera_exposure_us (&camera->plan, 0);
  double exposure_us = fmin (camera->auto_light, fmin (limit_us, whole_us));
  gboolean has_periods = period_us > 0 && exposure_us >= period_us;
  gboolean whole_is_steady = period_us > 0 && fabs (remainder (whole_us, period_us)) < row_us / 2;

  /* The integration limit can lie below the whole frame, and nothing between the two exists. */
  if (camera->auto_light >= whole_us && (!has_periods || whole_is_steady))
    return whole_us;
  if (has_periods)
    return floor (exposure_us / period_us) * period_us;
  return fmax (floor (exposure_us / row_us + 0.01), 1) * row_us;
}

static const char *
explain_clamp (const CameraPlan *plan, double wanted_us)
{
  if (integrates_whole_frames (plan))
    return "A snapshot integrates for one frame: change the frame rate, or set external-shutter.";
  if (wanted_us * NS_PER_US < plan->timing.row_ns)
    return "One row is the shortest.";
  if (plan->shutter)
    return "That is the longest extsync pulse. A lower frame rate with a higher row-delay gives "
           "more.";
  if (wanted_us < camera_exposure_us (plan, 0))
    return "Nothing lies between the chip's integration limit and the whole frame: change the "
           "frame rate.";
  return "Lower the frame rate for a longer one.";
}

/* Each new value that is clamped gets a warning, but a ramp that moves with every frame gets one.
 */
static void
warn_of_clamp (ImagerContext *context, double exposure_us)
{
  Camera *camera = context->state;
  double asked_us = imager_settings_get (context->settings, CTL_EXPOSURE);
  double wanted_us = asked_us > 0 ? asked_us : camera_exposure_us (&camera->plan, 0);
  gboolean clamped = !imager_settings_get_int (context->settings, CTL_AUTO_EXPOSURE) &&
      fabs (exposure_us - wanted_us) * NS_PER_US > camera->plan.timing.row_ns / 2 + 1;

  if (asked_us != camera->asked_us && camera->asked_before)
    imager_end_warning (context, "exposure");
  camera->asked_before = asked_us == camera->asked_us;
  camera->asked_us = asked_us;
  imager_warn_if (context, clamped, "exposure",
      "exposure: %.0f us is out of the %s's reach, so it takes %.0f us. %s", wanted_us,
      context->chip->title, exposure_us, explain_clamp (&camera->plan, wanted_us));
}

void
camera_stage_exposure (ImagerContext *context)
{
  const CameraVariant *variant = camera_variant (context->chip);
  Camera *camera = context->state;

  if (!imager_settings_get_int (context->settings, CTL_AUTO_EXPOSURE))
    camera->auto_light = 0;

  gboolean automatic = camera->auto_light > 0;
  guint itime = get_itime (&camera->plan,
      automatic ? get_auto_exposure_us (context)
                : imager_settings_get (context->settings, CTL_EXPOSURE));
  double exposure_us = camera_exposure_us (&camera->plan, itime);
  double gain = automatic ? camera->auto_light / exposure_us
                          : imager_settings_get (context->settings, CTL_GAIN);
  double code = round ((gain - 1) / variant->gain_step);

  warn_of_clamp (context, exposure_us);
  imager_shadow_stage (&context->shadow, ITIME, itime);
  imager_shadow_stage (
      &context->shadow, VID_GAIN, (guint) CLAMP (code, 0, imager_field_max (VID_GAIN)));
  imager_settings_set (context->achieved, CTL_EXPOSURE, exposure_us);
  imager_settings_set (
      context->achieved, CTL_GAIN, camera_video_gain (variant, context->shadow.staged));
}

/* The metering region along one axis, without the black border unless it has nothing else. */
static CameraSpan
get_region (const ImagerSettings *settings, ImagerControlId start_id, ImagerControlId size_id,
    int size, int black_before, int black_after)
{
  int first = imager_settings_get_int (settings, start_id);
  int count = imager_settings_get_int (settings, size_id);
  int end = count ? MIN (first + count, size) : size;

  if (MAX (first, black_before) < MIN (end, size - black_after)) {
    first = MAX (first, black_before);
    end = MIN (end, size - black_after);
  }
  return (CameraSpan){ first, end - first };
}

/* Light, in codes of a linear response. */
static double
linearise (const ImagerFrame *frame, double code)
{
  if (frame->n_breakpoints == 0)
    return code - (isnan (frame->black_level) ? 0 : frame->black_level);

  const ImagerBreakpoint *point = frame->breakpoints;
  while (point + 2 < frame->breakpoints + frame->n_breakpoints && code > point[1].code)
    point++;
  return point->linear +
      (code - point->code) * (point[1].linear - point->linear) / (point[1].code - point->code);
}

static int
sample_light (const ImagerSettings *settings, const ImagerFrame *frame, float *samples)
{
  const ImagerFormat *format = &frame->format;
  CameraSpan across = get_region (settings, CTL_METERING_X, CTL_METERING_WIDTH, format->width,
      format->black.left, format->black.right);
  CameraSpan down = get_region (settings, CTL_METERING_Y, CTL_METERING_HEIGHT, format->height,
      format->black.top, format->black.bottom);
  int n = 0;

  /* Odd steps reach every colour of a mosaic. */
  for (int y = 0; y < down.count; y += (down.count / GRID + 1) | 1) {
    for (int x = 0; x < across.count; x += (across.count / GRID + 1) | 1)
      samples[n++] =
          linearise (frame, imager_frame_get_code (frame, 0, across.first + x, down.first + y));
  }
  return n;
}

/* Clipped pixels hide how bright they are. They are taken to go on as densely, stop by stop, as the
 * pixels just below them. A region that is all clipped gives no such clue. */
static void
extrapolate_clipped (float *samples, int n, double clip)
{
  int n_clipped = 0, n_below = 0, rank = 0;

  for (int i = 0; i < n; i++) {
    n_clipped += samples[i] >= clip;
    n_below += samples[i] < clip && samples[i] >= clip / 2;
  }

  double stops = n_clipped > 0.99 * n ? 1 : fmin (n_clipped / (n_below + 1.0), MAX_HIDDEN_STOPS);
  for (int i = 0; i < n; i++) {
    if (samples[i] >= clip)
      samples[i] = clip * exp2 (stops * (rank++ + 0.5) / n_clipped);
  }
}

/* The factor on the light that brings the mean, with highlights clipping, to the target. */
static double
solve_factor (const float *samples, int n, double clip, double target)
{
  double low = 1 / MAX_STEP, high = MAX_STEP;

  while (high / low > 1.002) {
    float factor = sqrt (low * high), sum = 0;

    for (int i = 0; i < n; i++)
      sum += MIN (samples[i] * factor, (float) clip);
    if (sum > target * n)
      high = factor;
    else
      low = factor;
  }
  return low;
}

double
camera_meter (const ImagerSettings *settings, const ImagerFrame *frame)
{
  double top = (1 << frame->format.bits) - 1;
  float samples[GRID * GRID];
  int n = sample_light (settings, frame, samples);

  extrapolate_clipped (samples, n, linearise (frame, CLIP_SHARE * top));

  double factor = solve_factor (
      samples, n, CLIP_SHARE * top, imager_settings_get (settings, CTL_AUTO_EXPOSURE_TARGET) * top);
  if (fabs (factor - 1) <= DEAD_BAND)
    return 1;
  imager_log (DEVICE, DEBUG, "%s: auto-exposure asks for %.3f times the light",
      settings->chip->name, factor);
  return factor;
}
