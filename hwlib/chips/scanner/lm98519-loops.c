/* The LM98519's black loop (section 7.3.5.2) and white loop (section 7.3.5.4). */
#include "chips/scanner/lm98519.h"

#include <math.h>

#define MIN_AVERAGE 4
#define THRESHOLD_SMALL 314
#define THRESHOLD_LARGE 184
#define WHITE_TARGET_BASE 512
#define AGC_PULSE_NS (2 * NS_PER_US) /* at least two pixels */
#define READ_BACK_NS (100 * NS_PER_MS)
#define FAR_OFF_CODES 24
#define MIN_RUN_LINES 16 /* the chip can stop its black loop after 16, 32 or 64 lines */
#define MAX_RUN_LINES 64

/* Words for each pixel that the chip counts. ASSUMED to be 1, though section 7.4.3 suggests 2. */
static int
get_count_unit (const ImagerSettings *settings)
{
  return imager_settings_get_int (settings, CTL_COLOR_MODE) &&
          imager_settings_get_int (settings, CTL_COUNT_PAIRS)
      ? 2
      : 1;
}

/* Pixels that CLPIN takes, and then those between its end and the internal BLKCLP. */
static int
get_min_dummy (const ImagerSettings *settings)
{
  if (!imager_settings_get_int (settings, CTL_BLACK_PULSE))
    return 0;
  return 2 +
      (imager_settings_get_int (settings, CTL_COLOR_MODE) ? 16 * get_count_unit (settings) : 10);
}

static int
get_black_loop (const ImagerSettings *settings)
{
  int loop = imager_settings_get_int (settings, CTL_BLACK_LOOP);

  if (loop != LOOP_AUTO)
    return loop;
  for (int color = 0; color < 3; color++) {
    if (imager_settings_get (settings, CTL_OFFSET_RED + color) != 0 ||
        imager_settings_get (settings, CTL_OFFSET_RED_TRIM + color) != 0)
      return LOOP_OFF;
  }
  return imager_settings_get_int (settings, CTL_BLACK_PIXELS) >=
              MIN_AVERAGE * get_count_unit (settings) &&
          imager_settings_get_int (settings, CTL_DUMMY_PIXELS) >= get_min_dummy (settings)
      ? LOOP_BOTH
      : LOOP_OFF;
}

/* Section 7.3.5.2: both DACs find black, and only the fine one follows it during a scan. */
static gboolean
has_coarse_runs (const ImagerSettings *settings)
{
  return imager_settings_get_int (settings, CTL_BLACK_LOOP) == LOOP_AUTO &&
      get_black_loop (settings) != LOOP_OFF &&
      !imager_settings_get_int (settings, CTL_BLACK_LOOP_LINES);
}

/* The most that the chip can average, up to `pixels`. */
static int
round_average (int pixels)
{
  return pixels < 32 ? MAX (pixels / 4, 1) * 4 : MIN (pixels / 32, 16) * 32;
}

static int
count_large_ranges (const ImagerSettings *settings)
{
  int count = 0;

  for (int color = 0; color < 3; color++)
    count += (int) imager_settings_get (settings, CTL_FDAC_RANGE_RED + color);
  return count;
}

static gboolean
check_black_loop (const ImagerSettings *settings, const ImagerLineSensor *sensor, GError **error)
{
  int loop = get_black_loop (settings);
  int pixels = imager_settings_get_int (settings, CTL_BLACK_LOOP_PIXELS);
  int words = MAX (pixels, MIN_AVERAGE) * get_count_unit (settings);

  if (pixels && pixels != round_average (pixels))
    return imager_refuse (error,
        "black-loop-pixels: the chip cannot average %d. Give a multiple of 4 up to 32, or of 32.",
        pixels);
  if (loop == LOOP_OFF)
    return TRUE;
  if (sensor->black < words)
    return imager_refuse (error,
        "black-pixels: the black loop averages %d, and the line has %d. Lower black-loop-pixels, "
        "or set black-loop=off.",
        words, sensor->black);
  if (sensor->dummy < get_min_dummy (settings))
    return imager_refuse (error,
        "dummy-pixels: the internal black pulse needs %d before the black ones. Set "
        "black-pulse=pin, or black-loop=off.",
        get_min_dummy (settings));
  if (loop == LOOP_BOTH && count_large_ranges (settings) % 3 &&
      !imager_settings_get_int (settings, CTL_CDAC_THRESHOLD))
    return imager_refuse (error,
        "fdac-range-red, -green and -blue differ, but the black loop has one threshold for all. "
        "Make the ranges alike, set cdac-threshold, or set black-loop=fine.");
  return TRUE;
}

gboolean
lm98519_check_loops (const ImagerSettings *settings, const ScannerPlan *plan, GError **error)
{
  int width = plan->sensor.dummy + plan->sensor.black + plan->sensor.active - plan->first_pixel;
  int x = imager_settings_get_int (settings, CTL_WHITE_LOOP_X);

  if (x + MAX (imager_settings_get_int (settings, CTL_WHITE_LOOP_WIDTH), 1) > width)
    return imager_refuse (error,
        "white-loop-x, white-loop-width: reach past the frame's %d pixels. Make them smaller.",
        width);
  if (imager_settings_get_int (settings, CTL_WHITE_LOOP_HOLD) &&
      !imager_settings_get_int (settings, CTL_WHITE_LOOP_START))
    return imager_refuse (error, "white-loop-hold: needs white-loop-start=pin.");
  if (imager_settings_get_int (settings, CTL_WHITE_LOOP_START) &&
      imager_settings_get_int (settings, CTL_WRITE_ONLY))
    return imager_refuse (error,
        "white-loop-start: with write-only, the gains that the loop sets cannot be read. Use "
        "register.");
  if (imager_settings_get_int (settings, CTL_WHITE_LOOP_REFERENCE) &&
      plan->sensor.dummy < get_min_dummy (settings))
    return imager_refuse (error,
        "white-loop-reference: the internal black pulse needs %d dummy-pixels. Use clpin, or set "
        "black-pulse=pin.",
        get_min_dummy (settings));
  return check_black_loop (settings, &plan->sensor, error);
}

gboolean
lm98519_check_trigger (ImagerContext *context, const ImagerSettings *settings, GError **error)
{
  if (imager_settings_get_int (settings, CTL_TEST_PATTERN) ||
      imager_settings_get_int (settings, CTL_POWER_DOWN))
    return imager_refuse (
        error, "trigger: the white loop needs a picture. Switch test-pattern and power-down off.");
  if (imager_settings_get_int (settings, CTL_WRITE_ONLY))
    return imager_refuse (error,
        "trigger: with write-only, the white loop's result cannot be read. Calibrate instead.");
  if (!imager_settings_get_int (settings, CTL_SERIAL_MCLK))
    return imager_refuse (error,
        "trigger: the white loop's status clears only while mclk is present. Set "
        "serial-mclk=true.");
  if (imager_settings_get_int (settings, CTL_WHITE_LOOP_START) && !imager_has_pin (context, "agc"))
    return imager_refuse (error,
        "trigger: the agc pin is not wired. Name it in pins, or set white-loop-start=register.");
  return TRUE;
}

/* The white loop and the test patterns share one region of the line. */
static void
stage_region (ImagerContext *context)
{
  const ImagerSettings *settings = context->settings;
  const ScannerPlan *plan = &((Scanner *) context->state)->plan;
  int origin =
      imager_settings_get_int (settings, CTL_WHITE_LOOP_REFERENCE) ? plan->sensor.dummy : 0;
  int x = plan->synthetic ? 0 : imager_settings_get_int (settings, CTL_WHITE_LOOP_X);
  int width = plan->synthetic ? 0 : imager_settings_get_int (settings, CTL_WHITE_LOOP_WIDTH);
  int unit = get_count_unit (settings), start = plan->first_pixel - origin + x;
  int end = start + (width ? width : context->format.width - x);

  imager_shadow_stage (&context->shadow, PEAK_START, start / unit);
  imager_shadow_stage (&context->shadow, PEAK_WIDTH, (end + unit - 1) / unit - start / unit);
}

/* The chip ends a coarse run itself, so the scan is safe from it however late the host is. The
 * run is short, so it takes large steps: the divisor is an eighth of its lines. */
static void
stage_integration (ImagerContext *context)
{
  const ImagerSettings *settings = context->settings;
  ImagerShadow *shadow = &context->shadow;
  gboolean automatic = has_coarse_runs (settings);
  int lines = automatic ? ((Lm98519 *) context->state)->coarse.lines : 0;
  int code = (int) g_bit_storage (lines / MIN_RUN_LINES);

  imager_shadow_stage (
      shadow, FDAC_ONLY, automatic ? !lines : get_black_loop (settings) == LOOP_FINE);
  imager_shadow_stage (
      shadow, BLACK_LINES, lines ? code : imager_settings_get_int (settings, CTL_BLACK_LOOP_LINES));
  imager_shadow_stage (shadow, BLACK_INTEGRATION,
      lines ? code - 1 : imager_settings_get_int (settings, CTL_BLACK_LOOP_SMOOTHING));
  imager_shadow_stage (
      shadow, FAST_MODE, lines || imager_settings_get_int (settings, CTL_BLACK_LOOP_FAST));
}

void
lm98519_stage_loops (ImagerContext *context)
{
  const ImagerSettings *settings = context->settings;
  ImagerShadow *shadow = &context->shadow;
  int pixels = imager_settings_get_int (settings, CTL_BLACK_LOOP_PIXELS);
  int threshold = imager_settings_get_int (settings, CTL_CDAC_THRESHOLD);

  pixels = round_average (pixels
          ? pixels
          : imager_settings_get_int (settings, CTL_BLACK_PIXELS) / get_count_unit (settings));
  if (threshold == 0)
    threshold = count_large_ranges (settings) == 3 ? THRESHOLD_LARGE : THRESHOLD_SMALL;
  imager_shadow_stage (shadow, BLACK_LOOP, get_black_loop (settings) != LOOP_OFF);
  stage_integration (context);
  imager_shadow_stage (shadow, BLACK_AVERAGE, pixels < 32 ? pixels / 4 - 1 : pixels / 32 + 15);
  imager_shadow_stage (shadow, CDAC_THRESHOLD, threshold);

  imager_shadow_stage (
      shadow, AGC_TARGET, imager_settings_get_int (settings, CTL_WHITE_TARGET) - WHITE_TARGET_BASE);
  stage_region (context);
}

static gboolean
read_back (ImagerContext *context, ImagerRegisterSet set, GError **error)
{
  guint value;

  for (guint address = 0; address < IMAGER_N_REGISTERS; address++) {
    if ((set & ~context->shadow.dirty & REGISTER (address)) &&
        imager_read (context, BYTE (address), &value, error))
      imager_shadow_mark_sent (&context->shadow, address, value);
  }
  return !*error;
}

gboolean
lm98519_flush (ImagerContext *context, GError **error)
{
  const ImagerRegisterSet switches =
      REGISTER (BLKCLP_CTL0) | REGISTER (AGC_CONFIG) | REGISTER (TEST_PAT_CTL);
  /* These wait until the white loop has ended. */
  ImagerRegisterSet owned = ((Lm98519 *) context->state)->white_running
      ? GAIN_REGISTERS | REGISTER (CDSG_CONFIG) | REGISTER (AGC_CONFIG)
      : 0;
  gboolean was_looping = imager_field_get (BLACK_LOOP, context->shadow.sent);
  gboolean new_offsets = (context->shadow.dirty & DAC_REGISTERS) != 0;

  if (was_looping && new_offsets)
    lm98519_write_override (context, BLACK_LOOP, FALSE, error);
  imager_flush (context, ~switches & ~owned, error);
  imager_flush (context, switches & ~owned, error);
  if (was_looping && !new_offsets && !imager_field_get (BLACK_LOOP, context->shadow.sent))
    read_back (context, DAC_REGISTERS, error); /* where the loop has left them */
  return !*error;
}

/* The longest run that the discarded lines hide, or else the shortest. */
static int
count_coarse_lines (const ScannerPlan *plan)
{
  int lines = MAX_RUN_LINES;

  while (lines > MIN_RUN_LINES && lines > plan->discard)
    lines /= 2;
  return lines;
}

void
lm98519_plan_coarse_run (ImagerContext *context)
{
  Lm98519 *self = context->state;

  self->coarse.lines =
      has_coarse_runs (context->settings) ? count_coarse_lines (&self->scanner.plan) : 0;
  self->coarse.lines_left = self->coarse.lines;
  self->coarse.begin_ns = self->coarse.end_ns = 0;
}

/* Switching the loop off and on makes the chip count its lines anew. */
static void
restart_black_loop (ImagerContext *context, GError **error)
{
  stage_integration (context);
  lm98519_write_override (context, BLACK_LOOP, FALSE, error);
  imager_flush (context, REGISTER (BLKCLP_CTL1), error);
  imager_flush (context, REGISTER (BLKCLP_CTL0), error);
}

void
lm98519_repeat_coarse_run (ImagerContext *context, GError **error)
{
  Lm98519 *self = context->state;

  if (!has_coarse_runs (context->settings))
    return;
  if (!self->coarse.lines || !self->coarse.begin_ns)
    self->coarse.begin_ns = imager_now_ns (context);
  self->coarse.lines = self->coarse.lines_left = MIN_RUN_LINES;
  restart_black_loop (context, error);
  self->coarse.end_ns =
      imager_now_ns (context) + llround ((MIN_RUN_LINES + 1) * self->scanner.plan.line_ns);
}

static void
end_coarse_run (ImagerContext *context, GError **error)
{
  Lm98519 *self = context->state;

  if (!self->coarse.lines || self->coarse.lines_left ||
      imager_now_ns (context) < self->coarse.end_ns)
    return;
  self->coarse.lines = 0;
  if (has_coarse_runs (context->settings))
    restart_black_loop (context, error);
}

gboolean
lm98519_is_settling (ImagerContext *context, const ImagerFrame *frame)
{
  const Lm98519 *self = context->state;
  const ScannerPlan *plan = &self->scanner.plan;
  gint64 end_ns = frame->time_ns + frame->duration_ns;
  gint64 first_line = plan->discard + (gint64) frame->sequence * frame->format.height;

  /* What the white loop has done to the gains is known only after the frame. */
  if (self->white_running && self->white_begin_ns < end_ns)
    return TRUE;
  return !plan->synthetic && has_coarse_runs (context->settings) &&
      (first_line < count_coarse_lines (plan) ||
          (self->coarse.end_ns && self->coarse.begin_ns < end_ns &&
              frame->time_ns < self->coarse.end_ns));
}

static gboolean
set_agc_pin (ImagerContext *context, gboolean active, GError **error)
{
  return imager_set_pin (
      context, "agc", active == imager_settings_get_int (context->settings, CTL_AGC_INVERT), error);
}

static void
start_white_loop (ImagerContext *context, GError **error)
{
  Lm98519 *self = context->state;
  gboolean hold = imager_settings_get_int (context->settings, CTL_WHITE_LOOP_HOLD);
  gboolean pulse = !hold && !self->white_running && context->pending_triggers > 0;
  gint64 begin_ns = imager_now_ns (context);

  if (hold != self->white_held) {
    self->white_held = hold;
    if (hold && !lm98519_check_trigger (context, context->settings, error))
      (*error)->code = IMAGER_ERROR_REFUSED;
    set_agc_pin (context, hold, error);
  } else if (pulse && imager_settings_get_int (context->settings, CTL_WHITE_LOOP_START)) {
    g_autoptr (GError) interruption = NULL; /* the pin has to go back in any case */

    context->pending_triggers--;
    set_agc_pin (context, TRUE, error);
    imager_sleep (context, AGC_PULSE_NS, &interruption);
    set_agc_pin (context, FALSE, error);
  } else if (pulse) {
    context->pending_triggers--;
    /* The bit clears itself, so the shadow never keeps it. */
    lm98519_write_override (context, AGC_ON, TRUE, error);
    imager_shadow_mark_sent (&context->shadow, AGC_CONFIG, context->shadow.next[AGC_CONFIG]);
  } else {
    return;
  }
  if (!*error && !self->white_running) {
    self->white_running = TRUE;
    self->white_begin_ns = begin_ns;
  }
}

static void
name_channels (guint mask, GError **error)
{
  static const char *const names[] = { "red 1", "red 2", "green 1", "green 2", "blue 1", "blue 2" };
  g_autoptr (GString) list = g_string_new (NULL);

  for (int channel = 0; channel < N_CHANNELS; channel++) {
    if (mask & 1U << channel)
      g_string_append_printf (list, "%s%s", list->len ? ", " : "", names[channel]);
  }
  g_set_error (error, IMAGER_ERROR, IMAGER_ERROR_REFUSED,
      "white-target: the white loop did not converge in %s. Check the lamp and the white strip, or "
      "raise white-loop-lines or white-tolerance.",
      list->str);
}

/* Section 7.5.1: new gains move black, so a black loop of limited length runs once more. */
static void
repeat_black_loop (ImagerContext *context, GError **error)
{
  const guint8 *image = context->shadow.sent;

  if (has_coarse_runs (context->settings))
    lm98519_repeat_coarse_run (context, error);
  else if (imager_field_get (BLACK_LOOP, image) && imager_field_get (BLACK_LINES, image))
    restart_black_loop (context, error);
}

static void
follow_white_loop (ImagerContext *context, GError **error)
{
  Lm98519 *self = context->state;
  guint running, errors;

  if (!imager_read (context, AGC_ON, &running, error) || (!running && !self->white_running))
    return;
  if (!self->white_running)
    self->white_begin_ns = self->read_back_ns; /* the board started it, some time since then */
  self->white_running = running;
  read_back (context, GAIN_REGISTERS | DAC_REGISTERS, error);
  scanner_note_change (context, self->white_begin_ns, lm98519_report_channels (context));
  self->white_begin_ns = imager_now_ns (context);
  if (running || !imager_read (context, AGC_ERRORS, &errors, error))
    return;

  if (!imager_field_get (SIX_CHANNELS, context->shadow.sent))
    errors &= 0x15;
  imager_settings_set (context->achieved, CTL_WHITE_LOOP_RUNS, ++self->white_runs);
  imager_settings_set (context->achieved, CTL_WHITE_LOOP_ERRORS, errors);
  repeat_black_loop (context, error);
  if (errors && !*error)
    name_channels (errors, error);
}

static guint
find_unconverged (ImagerContext *context)
{
  const Scanner *scanner = context->state;
  const guint8 *image = context->shadow.sent;
  guint mask = 0;

  for (int channel = 0; channel < N_CHANNELS;
       channel += imager_field_get (SIX_CHANNELS, image) ? 1 : 2) {
    int color = channel / 2, output = imager_field_get (SWAP_RED_BLUE, image) ? 2 - color : color;
    double black = scanner->black[output][channel % 2];
    int target = (int) imager_field_get (BLACK_TARGET (color), image);

    /* A black that clips at 0 may be any distance below its target. */
    if (fabs (black - target) > FAR_OFF_CODES || (black == 0 && target > 0))
      mask |= 1U << channel;
  }
  return mask;
}

/* At high gain the loop can run into the end of a coarse DAC, and stay there. */
static void
free_stuck_channels (ImagerContext *context, GError **error)
{
  Lm98519 *self = context->state;
  guint unconverged = find_unconverged (context), suspects = unconverged & self->unconverged,
        coarse;
  gint64 begin_ns = imager_now_ns (context);
  ImagerShadow *shadow = &context->shadow;
  ImagerRegisterSet stuck = 0;

  self->unconverged = unconverged;
  for (int channel = 0; channel < N_CHANNELS; channel++) {
    if (!(suspects & 1U << channel) || !imager_read (context, CDAC (channel), &coarse, error) ||
        (coarse > 1 && coarse < imager_field_max (CDAC (channel))))
      continue;
    imager_field_put (CDAC (channel), shadow->next, CDAC_CENTER);
    imager_field_put (FDAC (channel), shadow->next, FDAC_CENTER);
    stuck |= imager_field_registers (CDAC (channel)) | imager_field_registers (FDAC (channel));
  }
  if (!stuck)
    return;
  shadow->dirty |= stuck;
  lm98519_flush (context, error);
  lm98519_repeat_coarse_run (context, error);
  self->unconverged = 0;
  scanner_note_change (context, begin_ns, lm98519_report_channels (context));
  imager_settings_set (context->achieved, CTL_BLACK_LOOP_RECOVERIES, ++self->recoveries);
}

gboolean
lm98519_poll_loops (ImagerContext *context, GError **error)
{
  Lm98519 *self = context->state;
  const guint8 *image = context->shadow.sent;
  gboolean looping = imager_field_get (BLACK_LOOP, image);
  gboolean by_board = !imager_field_get (AGC_PIN_OFF, image);

  end_coarse_run (context, error);
  if (looping && get_black_loop (context->settings) == LOOP_BOTH)
    free_stuck_channels (context, error);
  if (self->white_running || by_board)
    follow_white_loop (context, error);
  if (!*error && imager_now_ns (context) - self->read_back_ns >= READ_BACK_NS) {
    self->read_back_ns = imager_now_ns (context);
    read_back (context, (looping ? DAC_REGISTERS : 0) | (by_board ? GAIN_REGISTERS : 0), error);
  }
  lm98519_report_channels (context);
  if (!*error)
    start_white_loop (context, error);
  return !*error;
}
