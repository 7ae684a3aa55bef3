/* From controls and a format to the layout and the rate of the lines. */
#include "chips/scanner/scanner.h"

#include <math.h>

#define MIN_WIDTH 4
/* With dummy and black pixels, a line still fits the LM98519's counters. */
#define MAX_WIDTH 60000
#define MAX_HEIGHT 65535
#define MAX_PIXELS (1 << 28)
#define DEFAULT_RATE_HZ 30.0
#define MIN_LINE_RATE_HZ 0.001

/* clang-format off */
static const ImagerChoice buses[] = { { "spi", "SPI, with the chip's pins on GPIO lines" },
  { "gpio", "GPIO lines alone" },
  { "spi-minimal", "SPI with no line back from the chip, and no pins" } };

const ImagerControlEntry scanner_controls[] = {
  CONTROL_TEXT (CTL_BUS, AT_OPEN, "The register bus: /dev/spidevN.N or gpio. "
      "With neither this nor device, the chip is emulated"),
  CONTROL_TEXT (CTL_EMULATOR_SCENE, LIVE, "What the emulated chip sees: a built-in scene "
      "(page, flat, dark, white-strip, dark-strip), or a PGM, PPM, PNG or JPEG file"),
  CONTROL_CHOICE (CTL_EMULATOR_BUS, AT_OPEN, buses, 0, "How the emulated serial port is wired"),
  CONTROL_REAL (CTL_LINE_RATE, AT_START, "Hz", 0, 1e7, 0,
      "The rate at which the board scans lines, from 0.001, which sets the timestamps; 0 is the "
      "frame rate times the height"),
  CONTROL_INTEGER (CTL_BLACK_PIXELS, AT_START, "pixels", 0, MAX_BLACK_PIXELS, 32,
      "Optically black pixels, between the dummy pixels and the active ones"),
  CONTROL_SWITCH (CTL_OPTICAL_BLACK, AT_START, FALSE,
      "Include the black pixels in frames, at their left edge"),
  CONTROL_INTEGER (CTL_LINE_DISTANCE, AT_START, "lines", -256, 256, 0,
      "How much later a three-row sensor's green row sees the page than its red row, and blue "
      "than green. The colours are realigned"),
  CONTROL_REAL (CTL_LINE_DISTANCE_FRACTION, AT_START, "lines", -1, 1, 0,
      "Added to line-distance: 2 and 0.5 make 2.5. Colours between two lines are interpolated"),
  CONTROL_INTEGER (CTL_BUFFER_LINES, AT_START, "lines", 0, MAX_HEIGHT, 0,
      "Lines in each buffer that the board delivers, at most a frame's; 0 is a frame's"),
  { 0 },
};
/* clang-format on */

static ImagerColor
get_color (const ScannerPlan *plan)
{
  if (plan->sensor.layout == IMAGER_LINE_ONE_ROW)
    return IMAGER_COLOR_MONO;
  if (plan->sensor.layout == IMAGER_LINE_BAYER)
    return plan->first_pixel % 2 ? IMAGER_COLOR_RGGB : IMAGER_COLOR_GRBG;
  return IMAGER_COLOR_RGB;
}

static gboolean
has_line_pairs (const ScannerPlan *plan)
{
  return plan->sensor.layout == IMAGER_LINE_BAYER ||
      plan->sensor.layout == IMAGER_LINE_GREEN_STRIPE;
}

static int
count_discarded_lines (const ImagerSettings *settings, const ScannerPlan *plan)
{
  if (plan->synthetic)
    return 0;
  if (plan->default_discard &&
      !settings->given[imager_chip_find_id (settings->chip, CTL_DISCARD_LINES)])
    return plan->default_discard;
  return imager_settings_get_int (settings, CTL_DISCARD_LINES);
}

/* All that does not depend on the format. Returns the black pixels that frames include. */
static int
plan_sensor (const ImagerSettings *settings, ScannerPlan *plan)
{
  ImagerLineSensor *sensor = &plan->sensor;

  *plan = (ScannerPlan){ .wires = 1 };
  scanner_variant (settings->chip)->describe (settings, plan);
  sensor->dummy = imager_settings_get_int (settings, CTL_DUMMY_PIXELS);
  sensor->black = imager_settings_get_int (settings, CTL_BLACK_PIXELS);
  sensor->distance = imager_settings_get (settings, CTL_LINE_DISTANCE) +
      imager_settings_get (settings, CTL_LINE_DISTANCE_FRACTION);
  for (int color = 0; color < 3; color++) {
    double delay = fabs (sensor->distance) * (sensor->distance < 0 ? 2 - color : color);

    plan->delays[color] = (int) ceil (delay);
    plan->overshoots[color] = plan->delays[color] - delay;
  }

  plan->discard = count_discarded_lines (settings, plan);
  if (has_line_pairs (plan))
    plan->discard += plan->discard % 2;
  sensor->lead_in = plan->discard;

  int margin = imager_settings_get_int (settings, CTL_OPTICAL_BLACK) ? sensor->black : 0;
  plan->first_pixel = sensor->dummy + sensor->black - margin;
  return margin;
}

void
scanner_get_limits (const ImagerChip *chip, const ImagerSettings *settings, ImagerLimits *limits)
{
  const ScannerVariant *variant = scanner_variant (chip);
  ScannerPlan plan;

  *limits = (ImagerLimits){ MIN_WIDTH, MAX_WIDTH, variant->default_width, 1, MAX_HEIGHT,
    variant->default_height, 1U << variant->bits, variant->colors };
  if (settings) {
    limits->default_width += plan_sensor (settings, &plan);
    limits->colors = 1U << get_color (&plan);
  }
}

static gboolean
check_size (
    const ImagerChip *chip, const ScannerPlan *plan, const ImagerFormat *format, GError **error)
{
  if (format->bits != scanner_variant (chip)->bits)
    return imager_refuse (error, "bits: the %s gives %d, not %d.", chip->title,
        scanner_variant (chip)->bits, format->bits);
  if (plan->sensor.active < MIN_WIDTH || format->width > MAX_WIDTH)
    return imager_refuse (error,
        "width: %d is out of range. With %d black pixels in the frame, give %d to %d.",
        format->width, format->black.left, format->black.left + MIN_WIDTH, MAX_WIDTH);
  if (format->height < 1 || format->height > MIN (MAX_HEIGHT, MAX_PIXELS / format->width))
    return imager_refuse (error, "height: %d is out of range. At this width, give 1 to %d.",
        format->height, MIN (MAX_HEIGHT, MAX_PIXELS / format->width));
  if (has_line_pairs (plan) && format->height % 2)
    return imager_refuse (error,
        "height: %d splits the two lines of this color-mode's pattern. Make it even.",
        format->height);
  if (plan->sensor.distance != 0 && plan->sensor.layout != IMAGER_LINE_THREE_ROWS)
    return imager_refuse (error,
        "line-distance: this color-mode has no separate rows to realign. Set it and "
        "line-distance-fraction to 0.");
  return TRUE;
}

static gboolean
plan_rate (const ImagerSettings *settings, ScannerPlan *plan, ImagerFormat *format, GError **error)
{
  double max_hz = plan->word_hz / plan->words / plan->wires;
  double pinned_hz = imager_settings_get (settings, CTL_LINE_RATE);
  double asked_hz = format->rate_hz * format->height;
  double line_hz = pinned_hz ? pinned_hz
      : asked_hz             ? asked_hz
                             : fmin (DEFAULT_RATE_HZ * format->height, max_hz);

  if (pinned_hz && asked_hz && fabs (asked_hz / pinned_hz - 1) > 1e-3)
    return imager_refuse (error,
        "framerate: %g fps of %d lines is not line-rate=%g. Leave the frame rate open, or set "
        "line-rate=0.",
        format->rate_hz, format->height, pinned_hz);
  if (!(line_hz >= MIN_LINE_RATE_HZ * 0.999 && line_hz <= max_hz * 1.001))
    return imager_refuse (error,
        "%s: %g lines a second are out of reach. At this width and mclk=%.0f, the %s converts %g "
        "to "
        "%.0f, which is up to %.4g frames of %d lines.",
        pinned_hz ? "line-rate" : "framerate", line_hz, imager_settings_get (settings, CTL_MCLK),
        settings->chip->title, MIN_LINE_RATE_HZ, floor (max_hz), max_hz / format->height,
        format->height);

  line_hz = fmin (line_hz, max_hz);
  plan->line_ns = NS_PER_S / line_hz;
  format->rate_hz = line_hz / format->height;
  return TRUE;
}

/* How long after its own period a frame is whole: its late colours, and the rest of their buffer.
 */
static int
count_late_lines (const ScannerPlan *plan, int height)
{
  int delay = MAX (plan->delays[0], plan->delays[2]), size = plan->buffer_lines;

  return delay + (height % size ? size - 1 : (size - (plan->discard + delay) % size) % size);
}

static gboolean
make_plan (const ImagerSettings *settings, ImagerFormat *format, ScannerPlan *plan, GError **error)
{
  const ScannerVariant *variant = scanner_variant (settings->chip);
  int margin = plan_sensor (settings, plan);
  int buffer_lines = imager_settings_get_int (settings, CTL_BUFFER_LINES);
  ImagerLineSensor *sensor = &plan->sensor;

  *format = (ImagerFormat){
    .width = format->width ? format->width : variant->default_width + margin,
    .height = format->height ? format->height : variant->default_height,
    .bits = format->bits ? format->bits : variant->bits,
    .rate_hz = format->rate_hz,
    .color = get_color (plan),
    .black.left = margin,
  };
  sensor->active = format->width - margin;
  if (!check_size (settings->chip, plan, format, error) ||
      (variant->check && !variant->check (settings, plan, error)))
    return FALSE;

  plan->words = plan->latency +
      (sensor->dummy + sensor->black + sensor->active) *
          (sensor->layout == IMAGER_LINE_RGB_PIXELS ? 3 : 1);
  plan->buffer_lines = buffer_lines ? MIN (buffer_lines, format->height) : format->height;
  if (!plan_rate (settings, plan, format, error))
    return FALSE;
  format->delay_us =
      (int) fmin (count_late_lines (plan, format->height) * plan->line_ns / NS_PER_US, G_MAXINT);
  return TRUE;
}

gboolean
scanner_resolve (const ImagerSettings *settings, ImagerFormat *format, GError **error)
{
  ScannerPlan plan;

  return make_plan (settings, format, &plan, error);
}

gboolean
scanner_prepare (ImagerContext *context, GError **error)
{
  Scanner *scanner = context->state;
  ImagerFormat format = context->request;

  scanner_forget_stream (scanner);
  return !*error && make_plan (context->settings, &format, &scanner->plan, error);
}

gboolean
scanner_start_capture (ImagerContext *context, GError **error)
{
  const ScannerVariant *variant = scanner_variant (context->chip);
  const ScannerPlan *plan = &((Scanner *) context->state)->plan;
  ImagerCaptureFormat capture = {
    .width = plan->words * variant->samples_per_word,
    .height = plan->buffer_lines * plan->wires,
    .bits = variant->wire_bits,
    .color = IMAGER_COLOR_MONO,
    .period_ns = llround (plan->line_ns * plan->buffer_lines),
    .row_ns = llround (plan->line_ns / plan->wires),
    .sensor = plan->sensor,
  };

  imager_log (DEVICE, INFO,
      "%s: timing %.3f us a line, %d words at %.0f Hz; the first %d lines are discarded",
      context->chip->name, plan->line_ns / NS_PER_US, plan->words, plan->word_hz, plan->discard);
  return !*error && context->board->capture->start (context->board->capture, &capture, error);
}

gboolean
scanner_poll (ImagerContext *context, ImagerStatus *status, GError **error)
{
  const ScannerPlan *plan = &((Scanner *) context->state)->plan;

  status->waiting = status->silent = imager_settings_get_int (context->settings, CTL_POWER_DOWN);
  /* Not from the format's delay_us, which ends at 36 minutes. */
  status->extra_ns =
      llround ((plan->discard + count_late_lines (plan, context->format.height)) * plan->line_ns);
  return TRUE;
}
