#include "calibration/strip.h"

#include <math.h>

#define N_LINES 24
#define EDGE_PIXELS 2 /* the last masked ones, which light or interpolation may reach */
#define MAX_UNUSABLE_FRAMES 16
#define MIN_LAMP_SHARE 0.015 /* of full scale; no gain makes a white of less */

static const char *const strip_colors[N_COLORS] = { "red", "green", "blue" };

static guint
find_channels (const char *mode)
{
  for (int color = 0; color < N_COLORS; color++) {
    if (g_str_has_prefix (mode, "mono-") && g_str_has_suffix (mode, strip_colors[color]))
      return 1U << 2 * color;
  }
  return g_str_equal (mode, "six-channel") ? 0x3f : 0x15;
}

gboolean
strip_init (Strip *self, CalibrationRun *run, GError **error)
{
  g_autofree char *mode = device_get_text (run->device, CTL_COLOR_MODE);
  ImagerFormat user = run->request;

  if (!imager_device_resolve_format (run->user, &user, error))
    return FALSE;

  /* The line rate stays, because a line's time is the sensor's exposure. */
  *self = (Strip){ .run = run,
    .used = find_channels (mode),
    .paired = g_str_equal (mode, "six-channel"),
    .first_pixel = (int) device_get (run->device, CTL_DUMMY_PIXELS),
    .format = {
        .width = user.width - user.black.left + (int) device_get (run->user, CTL_BLACK_PIXELS),
        .height = N_LINES,
        .rate_hz = user.rate_hz * user.height / N_LINES,
    } };
  if (!imager_device_resolve_format (run->device, &self->format, error))
    return FALSE;
  self->full_scale = (1 << self->format.bits) - 1;
  return TRUE;
}

static gboolean
show (Strip *self, ImagerView view, const char *instruction, GError **error)
{
  if (self->view != view && !run_show (self->run, view, instruction, error))
    return FALSE;
  self->view = view;
  return TRUE;
}

gboolean
strip_show_white (Strip *self, GError **error)
{
  return show (
      self, IMAGER_VIEW_WHITE, "Put the white strip under the sensor, with the lamp on.", error);
}

gboolean
strip_show_dark (Strip *self, GError **error)
{
  if (imager_device_get_board (self->run->device)->show || self->run->callbacks.arrange)
    return show (self, IMAGER_VIEW_DARK,
        "Put the dark strip under the sensor, or switch the lamp off.", error);
  return self->format.black.left > 0 ||
      run_fail (self->run, error,
          "black-pixels is 0, and nobody can be asked for the dark strip. Set black-pixels, or use "
          "`imagerctl calibrate` with its prompts.");
}

static int
get_channel (const Strip *self, int plane, int x, int y)
{
  ImagerColor color = self->format.color;

  if (color == IMAGER_COLOR_MONO)
    return g_bit_nth_lsf (self->used, -1);
  if (color == IMAGER_COLOR_RGB)
    return 2 * plane + (self->paired ? (self->first_pixel + x) % 2 : 0);

  int order = (int) color - IMAGER_COLOR_RGGB;
  return 2 * (((x ^ order) & 1) + ((y ^ order >> 1) & 1));
}

typedef struct {
  int count;
  double sum, deviation, lowest, highest;
} Tally;

/* One column's lines `first`, `first + step` and so on. */
static void
tally_pixel (Tally *tally, const ImagerFrame *frame, int plane, int x, int first, int step)
{
  double sum = 0, squares = 0, count = (double) N_LINES / step;

  for (int y = first; y < N_LINES; y += step) {
    double code = imager_frame_get_code (frame, plane, x, y);

    sum += code;
    squares += code * code;
  }

  double mean = sum / count;
  tally->lowest = tally->count ? fmin (tally->lowest, mean) : mean;
  tally->highest = fmax (tally->highest, mean);
  tally->sum += mean;
  tally->deviation += sqrt (fmax (squares / count - mean * mean, 0));
  tally->count++;
}

static void
measure_columns (const Strip *self, const ImagerFrame *frame, int left, int right, Levels *levels)
{
  ImagerColor color = self->format.color;
  int n_planes = color == IMAGER_COLOR_RGB ? N_COLORS : 1;
  int step = color == IMAGER_COLOR_RGB || color == IMAGER_COLOR_MONO ? 1 : 2;
  Tally tallies[N_CHANNELS] = { 0 };

  for (int plane = 0; plane < n_planes; plane++) {
    for (int x = left; x < right; x++) {
      for (int y = 0; y < step; y++)
        tally_pixel (&tallies[get_channel (self, plane, x, y)], frame, plane, x, y, step);
    }
  }
  for (int i = 0; i < N_CHANNELS; i++) {
    const Tally *tally = &tallies[i];

    if (tally->count > 0)
      levels[i] = (Levels){ tally->sum / tally->count, tally->lowest, tally->highest,
        tally->deviation / tally->count };
  }
}

gboolean
strip_watch (Strip *self, GError **error)
{
  int masked = self->format.black.left, width = self->format.width;
  int black = masked >= 3 * EDGE_PIXELS ? masked - EDGE_PIXELS : masked;
  gboolean all_dark = self->view == IMAGER_VIEW_DARK; /* not only the masked pixels are black */

  for (int i = 0; i < MAX_UNUSABLE_FRAMES; i++) {
    g_autoptr (ImagerFrame) frame = imager_device_read_frame (self->run->device, error);

    if (!frame)
      return FALSE;
    if (frame->settling)
      continue;
    measure_columns (self, frame, 0, all_dark ? width : black, self->black);
    if (!all_dark)
      measure_columns (self, frame, masked, width, self->white);
    return TRUE;
  }
  return run_fail (self->run, error,
      "%d frames in a row came while settings changed. Check that the board delivers lines "
      "steadily.",
      MAX_UNUSABLE_FRAMES);
}

gboolean
strip_measure (Strip *self, GError **error)
{
  ImagerFormat format = self->format;

  imager_device_stop (self->run->device);
  return imager_device_start (self->run->device, &format, error) && strip_watch (self, error);
}

static double
clamp_to_range (const Strip *self, ImagerControlId id, double value)
{
  const ImagerControl *control = chip_find_control (self->run->found->chip, id);

  return CLAMP (value, control->minimum, control->maximum);
}

void
strip_set (Strip *self, ImagerControlId id, double value, GError **error)
{
  if (!*error)
    device_set (self->run->device, id, clamp_to_range (self, id, value), error);
}

void
strip_keep (Strip *self, ImagerControlId id)
{
  calibration_set_number (
      self->run->found, id, clamp_to_range (self, id, device_get (self->run->device, id)));
}

gboolean
strip_check (Strip *self, guint channels, const char *trouble, GError **error)
{
  g_autoptr (GString) names = g_string_new (NULL);

  FOR_EACH_CHANNEL (self, i)
  {
    if (!(channels & 1U << i))
      continue;
    g_string_append_printf (names, "%s%s", names->len ? ", " : "", strip_colors[i / 2]);
    if (self->paired)
      g_string_append_printf (names, " %d", i % 2 + 1);
  }
  return names->len == 0 ||
      run_fail (self->run, error, "no convergence on %s: %s", names->str, trouble);
}

gboolean
strip_check_lamp (Strip *self, GError **error)
{
  double span = 0;

  FOR_EACH_CHANNEL (self, i)
  {
    span = fmax (span, self->white[i].mean - self->black[i].mean);
  }
  return span >= MIN_LAMP_SHARE * self->full_scale ||
      run_fail (self->run, error,
          "the lamp is off: white is only %.0f codes above black. Switch it on, and put the white "
          "strip under the sensor.",
          span);
}
