/* TI LM98519: clocking, sampling modes, and the stream. */
#include "chips/scanner/lm98519.h"

#define LATENCY_WORDS 11 /* tLAT, in ADC clocks */
#define DOUBLER_LATENCY_WORDS 10 /* 5 cycles of a pixel-rate mclk */
#define MAX_PIXEL_RATE_HZ 32.5e6

static const char *const pin_names[] = { "reset", "agc", "senb", "sclk", "sdi", "sdo", NULL };

static void
lm98519_describe (const ImagerSettings *settings, ScannerPlan *plan)
{
  gboolean doubler = imager_settings_get_int (settings, CTL_CLOCK_DOUBLER);

  plan->sensor.layout = IMAGER_LINE_THREE_ROWS;
  plan->sensor.two_outputs = imager_settings_get_int (settings, CTL_COLOR_MODE);
  plan->sensor.has_reference = imager_settings_get_int (settings, CTL_SAMPLING) >= SAMPLING_CDSA;
  plan->sensor.blkclp = !imager_settings_get_int (settings, CTL_BLACK_PULSE);
  plan->latency = doubler ? DOUBLER_LATENCY_WORDS : LATENCY_WORDS;
  plan->word_hz = imager_settings_get (settings, CTL_MCLK) * (doubler ? 2 : 1);
  plan->synthetic = imager_settings_get_int (settings, CTL_TEST_PATTERN) != 0;
}

static gboolean
lm98519_check (const ImagerSettings *settings, const ScannerPlan *plan, GError **error)
{
  gboolean doubler = imager_settings_get_int (settings, CTL_CLOCK_DOUBLER);
  gboolean sh3 = imager_settings_get_int (settings, CTL_SAMPLING) == SAMPLING_SH3;

  if (doubler && !plan->sensor.two_outputs)
    return imager_refuse (
        error, "clock-doubler: is for color-mode=six-channel only. Switch it off.");
  if (doubler && sh3)
    return imager_refuse (error,
        "clock-doubler: sampling=sh3 needs mclk at the ADC's rate. Switch it off, or use sh2.");
  if (sh3 && imager_settings_get_int (settings, CTL_AFE_PHASE) != 3)
    return imager_refuse (
        error, "afe-phase: has to be 3 with sampling=sh3, which takes its phase from HOLD.");
  if ((doubler || !plan->sensor.two_outputs) &&
      imager_settings_get (settings, CTL_MCLK) > MAX_PIXEL_RATE_HZ)
    return imager_refuse (error, "mclk: is at most %.0f Hz with %s.", MAX_PIXEL_RATE_HZ,
        doubler ? "clock-doubler" : "color-mode=three-channel");
  return lm98519_check_loops (settings, plan, error);
}

/* In six-channel mode each ADC takes its two channels in turn, so the pixels come in order. */
static void
lm98519_unpack (const ImagerCaptureBuffer *buffer, const guint8 *line, int bits, int color,
    int first, int step, int count, guint16 *restrict out)
{
  const guint16 *samples = (const guint16 *) line + 3 * first + color;
  int shift = buffer->shift;

  for (int x = 0; x < count; x++)
    out[x] = (samples[3 * x] >> shift) & 0x3ff;
}

static void
stage_controls (ImagerContext *context)
{
  /* Table 6. */
  static const struct {
    gboolean not_sh3, pulses, shp_shd, cds;
  } samplings[] = {
    [SAMPLING_SH3] = { 0, 1, 0, 0 },
    [SAMPLING_SH2] = { 1, 1, 0, 0 },
    [SAMPLING_SH1A] = { 1, 0, 1, 0 },
    [SAMPLING_SH1B] = { 1, 1, 1, 0 },
    [SAMPLING_CDSA] = { 1, 0, 1, 1 },
    [SAMPLING_CDSB] = { 1, 1, 1, 1 },
  };
  ImagerShadow *shadow = &context->shadow;
  int sampling = imager_settings_get_int (context->settings, CTL_SAMPLING);
  int pattern = imager_settings_get_int (context->settings, CTL_TEST_PATTERN);
  double adc_hz = ((Scanner *) context->state)->plan.word_hz;

  imager_settings_stage (context->settings, shadow);
  imager_shadow_stage (shadow, PROTECTION, FALSE);
  imager_shadow_stage (shadow, MODE_NOT_SH3, samplings[sampling].not_sh3);
  imager_shadow_stage (shadow, MODE_PULSES, samplings[sampling].pulses);
  imager_shadow_stage (shadow, MODE_SHP_SHD, samplings[sampling].shp_shd);
  imager_shadow_stage (shadow, MODE_CDS, samplings[sampling].cds);
  imager_shadow_stage (shadow, CLOCK_RANGE, adc_hz > 40e6 ? 0 : adc_hz > 20e6 ? 1 : 2);
  imager_shadow_stage (shadow, PATSW, pattern != 0);
  imager_shadow_stage (shadow, PATMODE, MAX (pattern - 1, 0));
  lm98519_stage_channels (context);
  lm98519_stage_loops (context);
}

/* The pin may have started a run unseen: an unwired one does so at every reset. */
static void
end_white_loop (ImagerContext *context, GError **error)
{
  Lm98519 *self = context->state;
  guint running;

  lm98519_write_override (context, AGC_PIN_OFF, TRUE, error);
  imager_set_pin (
      context, "agc", !imager_settings_get_int (context->settings, CTL_AGC_INVERT), error);
  if (imager_read (context, AGC_ON, &running, error) &&
      (running || self->white_running ||
          imager_settings_get_int (context->settings, CTL_WRITE_ONLY))) {
    imager_write (context, SRESET, FSM_RESET, error);
    imager_write (context, SRESET, 0, error);
    /* The reset may have reached the registers. All but this one are still to be written. */
    lm98519_write_override (context, AGC_PIN_OFF, TRUE, error);
  }
  self->white_running = self->white_held = FALSE;
}

static gboolean
lm98519_start (ImagerContext *context, GError **error)
{
  Lm98519 *self = context->state;

  if (!scanner_prepare (context, error))
    return FALSE;

  /* Loops and pattern stop first, so that every write counts and the pattern begins anew. */
  imager_shadow_reset (&context->shadow, lm98519_registers);
  lm98519_plan_coarse_run (context);
  stage_controls (context);
  end_white_loop (context, error);
  self->unconverged = 0;
  lm98519_write_override (context, BLACK_LOOP, FALSE, error);
  lm98519_write_override (context, PATSW, FALSE, error);

  lm98519_renew_bias (context, error);
  lm98519_flush (context, error);
  self->scanner.swapped = imager_settings_get_int (context->settings, CTL_SWAP_RED_BLUE);
  self->scanner.swapped_ns = 0;
  self->scanner.gain = lm98519_report_channels (context);
  return scanner_start_capture (context, error);
}

static ImagerFrame *
lm98519_decode (ImagerContext *context, ImagerCaptureBuffer *buffer, GError **error)
{
  Lm98519 *self = context->state;
  ImagerFrame *frame = scanner_decode (context, buffer, error);

  self->coarse.lines_left = MAX (self->coarse.lines_left - self->scanner.plan.buffer_lines, 0);
  if (frame && lm98519_is_settling (context, frame))
    frame->settling = TRUE;
  return frame;
}

static gboolean
lm98519_update (ImagerContext *context, GError **error)
{
  const ImagerRegisterSet moves_black =
      REGISTER (CDSG_CONFIG) | REGISTERS (FIRST_CHANNEL, BLKCLP_CTL0);
  Scanner *scanner = context->state;
  gint64 begin_ns = imager_now_ns (context);

  stage_controls (context);

  ImagerRegisterSet changed = context->shadow.dirty;
  if (changed) {
    lm98519_flush (context, error);
    if (changed & ~context->shadow.dirty & moves_black)
      lm98519_repeat_coarse_run (context, error);
    scanner_note_change (context, begin_ns, lm98519_report_channels (context));
  }
  if (scanner->swapped != (gboolean) imager_field_get (SWAP_RED_BLUE, context->shadow.sent)) {
    scanner->swapped = !scanner->swapped;
    scanner->swapped_ns = imager_now_ns (context);
  }
  return imager_settings_get_int (context->settings, CTL_POWER_DOWN)
      ? !*error
      : lm98519_poll_loops (context, error);
}

/* The inputs are protected again, for when the sensor's supply goes. */
static void
lm98519_power_down (ImagerContext *context)
{
  g_autoptr (GError) ignored = NULL; /* the chip may be gone, which is why we close */

  scanner_forget_stream (context->state);
  imager_shadow_stage (&context->shadow, PROTECTION, TRUE);
  imager_shadow_stage (&context->shadow, ANALOG_POWER_DOWN, TRUE);
  imager_flush (context, REGISTERS (ANLG_CONFIG, INTF_CONFIG), &ignored);
}

static const ImagerDriver driver = {
  .state_size = sizeof (Lm98519),
  .get_limits = scanner_get_limits,
  .resolve = scanner_resolve,
  .read = lm98519_read,
  .write = lm98519_write,
  .power_up = lm98519_power_up,
  .power_down = lm98519_power_down,
  .start = lm98519_start,
  .decode = lm98519_decode,
  .update = lm98519_update,
  .poll = scanner_poll,
  .check_trigger = lm98519_check_trigger,
};

static const ScannerVariant variant = {
  .bits = 10,
  .default_width = 2048,
  .default_height = 256,
  .colors = 1U << IMAGER_COLOR_RGB,
  .wire_bits = 10,
  .samples_per_word = 3,
  .describe = lm98519_describe,
  .check = lm98519_check,
  .unpack = lm98519_unpack,
};

const ImagerChip imager_lm98519 = {
  .name = "lm98519",
  .title = "LM98519",
  .description =
      "10-bit analog front end for line sensors, with six channels at 3 x 65 M samples a second",
  .controls = { scanner_controls, lm98519_controls },
  .registers = lm98519_registers,
  .fields = { lm98519_fields },
  .pin_names = pin_names,
  .serial = TRUE,
  .driver = &driver,
  .variant = &variant,
};
