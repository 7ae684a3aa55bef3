/* National LM9810 (10 bits) and LM9820 (12 bits), which have the same registers. */
#include "chips/scanner/lm98x0.h"

#include <math.h>
#include <string.h>

enum {
  MODE = 0,
  OFFSET_RED = 1,
  GAIN_RED = 4,
  POWER = 7
};

#define CDS_OFF BIT (MODE, 5)
#define POSITIVE BIT (MODE, 4)
#define COLOR_MODE BITS (MODE, 2, 0)
#define OFFSET_NEGATIVE(color) BIT (OFFSET_RED + (color), 5)
#define OFFSET_VALUE(color) BITS (OFFSET_RED + (color), 4, 0)
#define BOOST(color) BIT (GAIN_RED + (color), 5)
#define PGA(color) BITS (GAIN_RED + (color), 4, 0)
#define POWER_DOWN BIT (POWER, 0)

/* Equations 1 and 2. */
#define PGA_BASE 0.933
#define PGA_STEP 0.0667
#define MAX_PGA (PGA_BASE + 31 * PGA_STEP)
#define BOOST_GAIN 3
#define OFFSET_STEP_MV 9.75

#define LATENCY_WORDS 8 /* section 1.5 */
#define MCLKS_PER_WORD 4
#define WAKE_UP_NS (50 * NS_PER_US) /* section 1.8 */
/* Equation 16, with the 5.4 uF and 2 mV of equation 12: 50 ohm x 5.4 uF / 4.5 us x ln (5 V / 2 mV).
 */
#define CIS_CLAMP_LINES 470

/* clang-format off */
/* The chips have no reset values: these are what the driver first writes. */
static const ImagerRegister registers[] = {
  { "MODE", 0, 0x00, 0x37 },         { "OFFSET_RED", 1, 0x00, 0x3f },
  { "OFFSET_GREEN", 2, 0x00, 0x3f }, { "OFFSET_BLUE", 3, 0x00, 0x3f },
  { "GAIN_RED", 4, 0x01, 0x3f },     { "GAIN_GREEN", 5, 0x01, 0x3f },
  { "GAIN_BLUE", 6, 0x01, 0x3f },    { "POWER", 7, 0x00, 0x01 },
  { 0 },
};

#define COLOR_FIELDS(name, color) \
  { name "OffsetPolarity", OFFSET_NEGATIVE (color) }, { name "OffsetValue", OFFSET_VALUE (color) }, \
  { name "Boost", BOOST (color) }, { name "PgaGain", PGA (color) }

static const ImagerNamedField fields[] = {
  { "CDS", CDS_OFF }, { "Polarity", POSITIVE }, { "Mode", COLOR_MODE },
  COLOR_FIELDS ("Red", 0), COLOR_FIELDS ("Green", 1), COLOR_FIELDS ("Blue", 2),
  { "PD", POWER_DOWN }, { 0 },
};

/* Table 2, in the order of `color_modes`. Code 2 is reserved. */
static const struct {
  guint code;
  ImagerLineLayout layout;
  int input;
} modes[] = {
  { 0, IMAGER_LINE_THREE_ROWS, 0 }, { 1, IMAGER_LINE_RGB_PIXELS, 2 }, { 3, IMAGER_LINE_ONE_ROW, 0 },
  { 4, IMAGER_LINE_ONE_ROW, 1 },    { 5, IMAGER_LINE_ONE_ROW, 2 },    { 6, IMAGER_LINE_BAYER, 2 },
  { 7, IMAGER_LINE_GREEN_STRIPE, 2 },
};

static const ImagerChoice color_modes[] = { { "line-rate", "Three rows, read a line each" },
  { "pixel-rate", "Red, green and blue pixels in turn, on the blue input" },
  { "mono-red", "One row on the red input" }, { "mono-green", "One row on the green input" },
  { "mono-blue", "One row on the blue input" }, { "bayer", "A Bayer mosaic on the blue input" },
  { "green-stripe", "A green stripe mosaic on the blue input" } };
static const ImagerChoice samplings[] = { { "cds", "Correlated double sampling, for a CCD" },
  { "cis", "One sample a pixel, for a contact sensor" } };
static const ImagerChoice polarities[] = { { "negative", "Down, as in a CCD" },
  { "positive", "Up, as in most contact sensors" } };

#define COLOR_CONTROLS(COLOR, color) \
  CONTROL_REAL (CTL_GAIN_##COLOR, LIVE, "linear factor", PGA_BASE, BOOST_GAIN * MAX_PGA, 1, \
      "The gain of " color ", with the x3 boost above 3. Reading gives what the chip achieved"), \
  CONTROL_REAL (CTL_OFFSET_##COLOR, LIVE, "mV", -31 * OFFSET_STEP_MV, 31 * OFFSET_STEP_MV, 0, \
      "Added to " color " after the boost and before the rest of the gain, in steps of 9.75")

static const ImagerControlEntry controls[] = {
  CONTROL_INTEGER (CTL_MCLK, AT_OPEN, "Hz", 1000000, 24000000, 24000000,
      "The master clock that the board gives the chip; a conversion takes four cycles"),
  SCANNER_LINE_CONTROLS (16, 16, ". Unless it is set, sampling=cis drops 470"),
  CONTROL_CHOICE (CTL_COLOR_MODE, AT_START, color_modes, 0, "The sensor's layout"),
  CONTROL_CHOICE (CTL_SAMPLING, AT_START, samplings, 0, "How pixels are sampled", CDS_OFF),
  CONTROL_CHOICE (CTL_POLARITY, AT_START, polarities, 0,
      "The way that light moves the sensor's signal",
      POSITIVE),
  COLOR_CONTROLS (RED, "red"), COLOR_CONTROLS (GREEN, "green"), COLOR_CONTROLS (BLUE, "blue"),
  CONTROL_SWITCH (CTL_POWER_DOWN, AT_START, FALSE,
      "Put the chip to sleep; no frames come meanwhile", POWER_DOWN),
  { 0 },
};
/* clang-format on */

static void
lm98x0_describe (const ImagerSettings *settings, ScannerPlan *plan)
{
  int mode = imager_settings_get_int (settings, CTL_COLOR_MODE);

  plan->sensor.layout = modes[mode].layout;
  plan->sensor.input = modes[mode].input;
  plan->sensor.has_reference = !imager_settings_get_int (settings, CTL_SAMPLING);
  plan->sensor.positive = imager_settings_get_int (settings, CTL_POLARITY);
  plan->default_discard = plan->sensor.has_reference ? 0 : CIS_CLAMP_LINES;
  plan->latency = LATENCY_WORDS;
  plan->word_hz = imager_settings_get (settings, CTL_MCLK) / MCLKS_PER_WORD;
  plan->wires = modes[mode].layout == IMAGER_LINE_THREE_ROWS ? 3 : 1;
}

static guint
get_half (const ImagerCaptureBuffer *buffer, const guint8 *line, int index)
{
  guint sample = buffer->sample_bytes == 1 ? line[index] : ((const guint16 *) line)[index];

  return (sample >> buffer->shift) & 0x3f;
}

/* Two 6-bit halves, the high one first. The LM9810 leaves the last two bits empty. */
static void
lm98x0_unpack (const ImagerCaptureBuffer *buffer, const guint8 *line, int bits, int color,
    int first, int step, int count, guint16 *restrict out)
{
  for (int x = 0, word = first; x < count; x++, word += step)
    out[x] = (get_half (buffer, line, 2 * word) << 6 | get_half (buffer, line, 2 * word + 1)) >>
        (12 - bits);
}

static void
stage_controls (ImagerContext *context)
{
  ImagerShadow *shadow = &context->shadow;
  int mode = imager_settings_get_int (context->settings, CTL_COLOR_MODE);

  imager_settings_stage (context->settings, shadow);
  imager_shadow_stage (shadow, COLOR_MODE, modes[mode].code);
  for (int color = 0; color < 3; color++) {
    double gain = imager_settings_get (context->settings, CTL_GAIN_RED + color);
    int boost = gain > MAX_PGA + PGA_STEP / 2 ? BOOST_GAIN : 1;
    int code = (int) lround ((gain / boost - PGA_BASE) / PGA_STEP);
    int steps = (int) lround (
        imager_settings_get (context->settings, CTL_OFFSET_RED + color) / OFFSET_STEP_MV);

    imager_shadow_stage (shadow, BOOST (color), boost > 1);
    imager_shadow_stage (shadow, PGA (color), code);
    imager_shadow_stage (shadow, OFFSET_NEGATIVE (color), steps < 0);
    imager_shadow_stage (shadow, OFFSET_VALUE (color), ABS (steps));
  }
}

/* Tells the controls what the chip has. Returns the gain that frames state: green's, or the one
 * input's. */
static double
report_controls (ImagerContext *context)
{
  const guint8 *image = context->shadow.sent;
  int mode = imager_settings_get_int (context->settings, CTL_COLOR_MODE);

  for (int color = 0; color < 3; color++) {
    int steps = (int) imager_field_get (OFFSET_VALUE (color), image);

    imager_settings_set (context->achieved, CTL_GAIN_RED + color,
        (imager_field_get (BOOST (color), image) ? BOOST_GAIN : 1) *
            (PGA_BASE + PGA_STEP * imager_field_get (PGA (color), image)));
    imager_settings_set (context->achieved, CTL_OFFSET_RED + color,
        (imager_field_get (OFFSET_NEGATIVE (color), image) ? -steps : steps) * OFFSET_STEP_MV);
  }
  return imager_settings_get (context->achieved,
      CTL_GAIN_RED + (modes[mode].layout == IMAGER_LINE_ONE_ROW ? modes[mode].input : 1));
}

/* Writing the mode restarts the cycle of line colours, so it goes last. */
static gboolean
write_all (ImagerContext *context, GError **error)
{
  lm98x0_hold_lines (context, error);
  imager_flush (context, ~REGISTER (MODE), error);
  imager_flush (context, REGISTER (MODE), error);
  return imager_sleep (context, WAKE_UP_NS, error);
}

static void
lm98x0_stop (ImagerContext *context)
{
  ((Lm98x0 *) context->state)->idle = TRUE;
}

static gboolean
lm98x0_power_up (ImagerContext *context, GError **error)
{
  lm98x0_stop (context);
  write_all (context, error);
  return lm98x0_release_lines (context, error);
}

static void
lm98x0_power_down (ImagerContext *context)
{
  Scanner *scanner = context->state;
  g_autoptr (GError) ignored = NULL; /* the board may be gone, which is why we close */

  scanner_forget_stream (scanner);
  scanner->plan = (ScannerPlan){ 0 }; /* the lines have stopped, so there is none to wait out */
  imager_shadow_stage (&context->shadow, POWER_DOWN, TRUE);
  imager_flush (context, REGISTER (POWER), &ignored);
}

/* The lines are held from the mode's write until the capture runs, so its first line is red. */
static gboolean
lm98x0_start (ImagerContext *context, GError **error)
{
  Scanner *scanner = context->state;

  if (!scanner_prepare (context, error))
    return FALSE;
  imager_shadow_reset (&context->shadow, registers);
  stage_controls (context);
  write_all (context, error);
  scanner->gain = report_controls (context);
  imager_settings_set (context->achieved, CTL_DISCARD_LINES,
      scanner->plan.discard == scanner->plan.default_discard ? (double) scanner->plan.discard
                                                             : NAN);

  gboolean capturing = scanner_start_capture (context, error);
  if (!lm98x0_release_lines (context, error) && capturing)
    context->board->capture->stop (context->board->capture);
  ((Lm98x0 *) context->state)->idle = *error != NULL;
  return !*error;
}

/* The values stay staged, so that each change gets one warning. */
static void
postpone_changes (ImagerContext *context)
{
  ImagerShadow *shadow = &context->shadow;

  memcpy (shadow->next, shadow->sent, sizeof shadow->next);
  shadow->dirty = 0;
  imager_warn_if (context, TRUE, "newline",
      "pins: has no newline, and the %s does not listen during a line. The new gain or offset "
      "waits for the next start. Wire newline to change them while scanning.",
      context->chip->title);
  imager_end_warning (context, "newline");
}

static gboolean
lm98x0_update (ImagerContext *context, GError **error)
{
  gint64 begin_ns = imager_now_ns (context);

  stage_controls (context);
  if (!context->shadow.dirty)
    return TRUE;
  if (!lm98x0_can_write (context)) {
    postpone_changes (context);
    return TRUE;
  }
  lm98x0_hold_lines (context, error);
  imager_flush (context, ALL_REGISTERS, error);
  scanner_note_change (context, begin_ns, report_controls (context));
  return lm98x0_release_lines (context, error);
}

static const ImagerDriver driver = {
  .state_size = sizeof (Lm98x0),
  .get_limits = scanner_get_limits,
  .resolve = scanner_resolve,
  .read = lm98x0_read,
  .write = lm98x0_write,
  .power_up = lm98x0_power_up,
  .power_down = lm98x0_power_down,
  .start = lm98x0_start,
  .stop = lm98x0_stop,
  .decode = scanner_decode,
  .update = lm98x0_update,
  .poll = scanner_poll,
};

#define LM98X0_CHIP(chip_name, chip_title, n_bits) \
  { \
    .name = chip_name, .title = chip_title, \
    .description = #n_bits "-bit analog front end for line sensors, at 6 M samples a second", \
    .controls = { scanner_controls, controls }, .registers = registers, .fields = { fields }, \
    .pin_names = lm98x0_pins, .serial = TRUE, .driver = &driver, \
    .variant = &(const ScannerVariant){ \
      .bits = n_bits, \
      .default_width = 1024, \
      .default_height = 48, \
      .colors = 1U << IMAGER_COLOR_MONO | 1U << IMAGER_COLOR_GRBG | 1U << IMAGER_COLOR_RGGB | \
          1U << IMAGER_COLOR_RGB, \
      .wire_bits = 8, \
      .samples_per_word = 2, \
      .describe = lm98x0_describe, \
      .unpack = lm98x0_unpack, \
    }, \
  }

const ImagerChip imager_lm9810 = LM98X0_CHIP ("lm9810", "LM9810", 10);
const ImagerChip imager_lm9820 = LM98X0_CHIP ("lm9820", "LM9820", 12);
