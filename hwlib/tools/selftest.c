/* selftest: finds faults in a board's data lines, with the chip's test patterns. */
#include "imagerctl.h"

#include <stdio.h>

#define N_COLORS 3
#define N_BITS 10
#define N_LINES (N_COLORS * N_BITS)
#define MAX_CODE ((1U << N_BITS) - 1)
#define FRAME_LINES 8
#define MAX_SETTLING_FRAMES 8
#define PAIRS_HINT " If all lines are named, try the other value of count-pairs."

/* Bit 10 x colour + n stands for a colour's line n. */
typedef guint32 Lines;

#define LINE(index) ((Lines) 1 << (index))
#define ALL_LINES (LINE (N_LINES) - 1)

typedef struct {
  Lines stuck_high, stuck_low, unsteady;
  Lines follows[N_LINES]; /* what went low when the chip drove only this line low */
} Survey;

static const char *const colors[N_COLORS] = { "red", "green", "blue" };

/* Whatever would keep a pattern from reaching the frame as the chip drives it. */
static const char *const plain_controls[][2] = { { "optical-black", "false" },
  { "line-distance", "0" }, { "line-distance-fraction", "0" }, { "test-line-delay", "0" },
  { "swap-red-blue", "false" }, { "power-down", "false" }, { "timing-monitor", "false" },
  { "output-red", "true" }, { "output-green", "true" }, { "output-blue", "true" },
  { "test-pitch", "1" }, { "test-step", "1" } };

static ImagerFrame *
take_pattern (
    Invocation *invocation, const char *pattern, const char *color, guint level, GError **error)
{
  ImagerDevice *device = invocation->device;
  ImagerFormat format = invocation->format;

  imager_device_stop (device);
  if (!imager_device_set_text (device, "test-pattern", pattern, error) ||
      !imager_device_set_text (device, "test-color", color, error) ||
      !imager_device_set (device, "test-level", level, error) ||
      !imager_device_start (device, &format, error))
    return NULL;
  for (int i = 0;; i++) {
    ImagerFrame *frame = imager_device_read_frame (device, error);

    if (!frame || !frame->settling || i == MAX_SETTLING_FRAMES)
      return frame;
    imager_frame_free (frame);
  }
}

static Lines
get_word (const ImagerFrame *frame, int x, int y)
{
  Lines word = 0;

  for (int color = 0; color < N_COLORS; color++)
    word |= (imager_frame_get_code (frame, color, x, y) & MAX_CODE) << N_BITS * color;
  return word;
}

/* With one colour chosen, the chip holds the other two high (datasheet table 8). */
static gboolean
read_fixed (Invocation *invocation, const char *color, guint level, Survey *survey, Lines *low,
    GError **error)
{
  g_autoptr (ImagerFrame) frame = take_pattern (invocation, "fixed", color, level, error);
  Lines ever_high = 0, always_high = ALL_LINES;

  if (!frame)
    return FALSE;
  for (int y = 0; y < frame->format.height; y++) {
    for (int x = 0; x < frame->format.width; x++) {
      Lines word = get_word (frame, x, y);

      ever_high |= word;
      always_high &= word;
    }
  }
  survey->unsteady |= ever_high & ~always_high;
  *low = ALL_LINES & ~ever_high;
  return TRUE;
}

static gboolean
walk_a_zero (Invocation *invocation, Survey *survey, GError **error)
{
  Lines low;

  if (!read_fixed (invocation, "all", MAX_CODE, survey, &survey->stuck_low, error) ||
      !read_fixed (invocation, "all", 0, survey, &low, error))
    return FALSE;
  survey->stuck_high = ALL_LINES & ~low;
  for (int i = 0; i < N_LINES; i++) {
    if (!read_fixed (invocation, colors[i / N_BITS], MAX_CODE ^ LINE (i % N_BITS), survey,
            &survey->follows[i], error))
      return FALSE;
    survey->follows[i] &= ~survey->stuck_low;
  }
  return TRUE;
}

static void
print_line (int index, const char *after)
{
  printf ("D%c%d (%s bit %d)%s", "RGB"[index / N_BITS], index % N_BITS, colors[index / N_BITS],
      index % N_BITS, after);
}

/* Returns how many faults it has printed. A pair is printed at its first line. */
static int
report_route (const Survey *survey, int line)
{
  Lines stuck = survey->stuck_high | survey->stuck_low, follows = survey->follows[line];
  int other = g_bit_nth_lsf (follows & ~LINE (line), -1);

  if (other < 0 && (follows || (stuck & LINE (line))))
    return 0;
  if (other < 0) {
    print_line (line, " does not arrive\n");
    return 1;
  }

  gboolean shorted = (follows & LINE (line)) != 0;
  gboolean mutual = (survey->follows[other] & LINE (line)) != 0;
  if (mutual && other < line)
    return 0;
  print_line (line, shorted || mutual ? " and " : " arrives on ");
  if (shorted)
    print_line (other, " are shorted\n");
  else
    print_line (other, mutual ? " are swapped\n" : "\n");
  return 1;
}

static int
report_faults (const Survey *survey)
{
  int n_faults = 0;

  for (int i = 0; i < N_LINES; i++) {
    if (survey->unsteady & LINE (i)) {
      print_line (i, " is unsteady\n");
      n_faults++;
      continue;
    }
    if ((survey->stuck_high | survey->stuck_low) & LINE (i)) {
      print_line (i, survey->stuck_high & LINE (i) ? " is stuck high\n" : " is stuck low\n");
      n_faults++;
    }
    n_faults += report_route (survey, i);
  }
  return n_faults;
}

static gboolean
has_six_channels (ImagerDevice *device)
{
  return imager_device_get (device, "color-mode") != 0;
}

/* The ramp rises by one for each pixel that the chip counts. */
static Lines
get_ramp_code (int x, int first_pixel, int words_per_pixel)
{
  return (x + first_pixel % words_per_pixel) / words_per_pixel & MAX_CODE;
}

/* A ramp switches the lines at full speed, and is the same on every line of the frame. */
static gboolean
check_ramp (Invocation *invocation, GError **error)
{
  g_autoptr (ImagerFrame) frame = take_pattern (invocation, "horizontal", "all", 0, error);
  ImagerDevice *device = invocation->device;
  int first_pixel = (int) (imager_device_get (device, "black-pixels") +
      (imager_device_get (device, "white-loop-reference") != 0
              ? 0
              : imager_device_get (device, "dummy-pixels")));
  int words = has_six_channels (device) && imager_device_get (device, "count-pairs") != 0 ? 2 : 1;
  Lines wrong = 0;

  if (!frame)
    return FALSE;
  for (int y = 0; y < frame->format.height; y++) {
    for (int x = 0; x < frame->format.width; x++) {
      Lines code = get_ramp_code (x, first_pixel, words);

      wrong |= get_word (frame, x, y) ^ (code | code << N_BITS | code << 2 * N_BITS);
    }
  }
  for (int i = 0; i < N_LINES; i++) {
    if (wrong & LINE (i))
      print_line (i, " is wrong in a ramp\n");
  }
  if (wrong)
    g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_CALIBRATION,
        "selftest: steady levels arrive, but a ramp does not. Check the edge that the receiver "
        "samples on, and where its lines start.%s",
        has_six_channels (device) ? PAIRS_HINT : "");
  return !wrong;
}

static gboolean
selftest (Invocation *invocation, GError **error)
{
  ImagerDevice *device = invocation->device;
  ImagerFormat *format = &invocation->format;
  Survey survey = { 0 };

  if (!imager_chip_find_control (invocation->chip, "test-pattern"))
    return usage_error (error,
        "selftest: the %s makes no test patterns; only the LM98519 does. Look at a frame from "
        "`imagerctl capture` instead.",
        imager_chip_get_title (invocation->chip));
  invocation_announce (invocation);
  for (guint i = 0; i < G_N_ELEMENTS (plain_controls); i++) {
    if (!imager_device_set_text (device, plain_controls[i][0], plain_controls[i][1], error))
      return FALSE;
  }
  if (!imager_device_resolve_format (device, format, error))
    return FALSE;
  /* Short frames, at the same line rate. */
  *format = (ImagerFormat){ format->width, FRAME_LINES,
    .rate_hz = format->rate_hz * format->height / FRAME_LINES };
  if (!imager_device_open (device, error) || !walk_a_zero (invocation, &survey, error))
    return FALSE;

  int n_faults = report_faults (&survey);
  if (n_faults > 0) {
    g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_CALIBRATION,
        "selftest: %d fault%s. Check those lines between the chip and the receiver.%s", n_faults,
        n_faults == 1 ? "" : "s",
        n_faults >= N_LINES && has_six_channels (device) ? PAIRS_HINT : "");
    return FALSE;
  }
  if (!check_ramp (invocation, error))
    return FALSE;
  printf ("All %d data lines are good.\n", N_LINES);
  return TRUE;
}

const Command selftest_command = {
  .name = "selftest",
  .synopsis = "CHIP [NAME=VALUE...]",
  .summary = "Check a board's data lines with the LM98519's test patterns",
  .details = "Names each stuck, swapped, shorted or unsteady line; the exit status is then 3.\n"
             "For example:\n"
             "  imagerctl selftest lm98519 bus=/dev/spidev0.0 device=/dev/video0\n",
  .flags = TAKES_CHIP | TAKES_CONTROLS | TAKES_FORMAT,
  .run = selftest,
};
