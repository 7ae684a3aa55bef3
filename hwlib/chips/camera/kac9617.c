/* Kodak KAC-9617: monochrome, with a piecewise linear response. */
#include "chips/camera/kac9617.h"

#include <math.h>
#include <stdlib.h>

#include "presets.h"

/* Section 5.2. */
#define VIDEO_GAIN_STEP 0.07032
#define COLOR_GAIN_STEP 0.03125
#define MAX_COLOR_GAIN (1 + 127 * COLOR_GAIN_STEP)

#define MAX_SHUTTER_ROWS 2047 /* section 6.3 */
#define MCFG1_UNLOCK 0x08 /* section 5.6 */

/* clang-format off */
static const ImagerRegister registers[] = {
  { "UPDATE", UPDATE, 0x00, 0x01 },       { "REV", REV, 0x00, 0x00 },
  { "MCFG0", MCFG0, 0x00, 0x75 },         { "MCFG1", MCFG1, 0x00, 0xf4 },
  { "PCR", PCR, 0x00, 0x0f },             { "VCLKGEN", VCLKGEN, 0x04, 0xdf },
  { "VMODE0", VMODE0, 0x00, 0xf0 },       { "VMODE1", VMODE1, 0x00, 0xff },
  { "VMODE2", VMODE2, 0x00, 0xf0 },       { "SNAPMODE", SNAPMODE, 0x00, 0xf7 },
  { "SROWS", SROWS, 0x00, 0xff },         { "SROWE", SROWE, 0xfb, 0xff },
  { "SWLSB", SWLSB, 0x00, 0x83 },         { "DROWS", DROWS, 0x00, 0xff },
  { "DROWE", DROWE, 0xfb, 0xff },         { "DCOLS", DCOLS, 0x00, 0xff },
  { "DCOLE", DCOLE, 0xa5, 0xff },         { "DWLSB", DWLSB, 0x32, 0x7f },
  { "ITIMEH", ITIMEH, 0x00, 0x0f },       { "ITIMEL", ITIMEL, 0x00, 0xff },
  { "RDELAYH", RDELAYH, 0x00, 0x07 },     { "RDELAYL", RDELAYL, 0x00, 0xff },
  { "FDELAYH", FDELAYH, 0x00, 0x0f },     { "FDELAYL", FDELAYL, 0x00, 0xff },
  { "VGAIN", VGAIN, 0x00, 0x3f },         { "BGAIN", BGAIN, 0x00, 0x7f },
  { "GGAIN", GGAIN, 0x00, 0x7f },         { "RGAIN", RGAIN, 0x00, 0x7f },
  { "BP1SLOPEH", BP1SLOPEH, 0x00, 0x3f }, { "BP1SLOPEL", BP1SLOPEL, 0x00, 0xff },
  { "BP1LEVA", BP1LEVA, 0x00, 0xff },     { "BP2SLOPEH", BP2SLOPEH, 0x00, 0x3f },
  { "BP2SLOPEL", BP2SLOPEL, 0x00, 0xff }, { "BP1LEVB", BP1LEVB, 0x00, 0xff },
  { "BP2LEV", BP2LEV, 0x00, 0xff },       { "BLCOEFF", BLCOEFF, 0x00, 0x3f },
  { "BPTH0H", BPTH0H, 0x00, 0xff },       { "BPTH0L", BPTH0L, 0x00, 0xf0 },
  { "BPTH1H", BPTH1H, 0x00, 0xff },       { "BPTH1L", BPTH1L, 0x00, 0xf0 },
  { "OCR", OCR, 0x00, 0xfe },             { 0 },
};

static const ImagerNamedField fields[] = {
  { "UpdateSettings", BIT (UPDATE, 0) }, { "BPmode", BP_MODE },           { "GainMode", GAIN_MODE },
  { "PwdnCGA", PWDN_CGA },               { "PumpClkGen", PUMP_CLK_GEN },  { "HclkGen", HCLK_GEN },
  { "SnapEnable", SNAP_ENABLE },         { "SwMode", SW_MODE },
  { "SwEndRowLsb", SW_END_ROW_LSB },     { "SwStartRowLsb", SW_START_ROW_LSB },
  { "BlueGain", BLUE_GAIN },             { "GreenGain", GREEN_GAIN },     { "RedGain", RED_GAIN },
  { "Bp1Slope", BP1_SLOPE },             { "Bp1LevelA", BYTE (BP1LEVA) }, { "Bp2Slope", BP2_SLOPE },
  { "Bp1LevelB", BYTE (BP1LEVB) },       { "Bp2Level", BYTE (BP2LEV) },   { "Clip", BL_CLIP },
  { "Alpha", BL_ALPHA },                 { "OffSign", OFF_SIGN },         { "OffMag", OFF_MAG },
  { 0 },
};

static const char *const pin_names[] = { "reset", "pdwn", "oe", "snapshot", "extsync", NULL };
static const ImagerChoice pump_clocks[] = { { "mclk", "The master clock itself" },
  { "half", "mclk / 2" }, { "quarter", "mclk / 4" }, { "eighth", "mclk / 8" } };
static const ImagerChoice trigger_modes[] = TRIGGER_MODES (NULL);

static const ImagerControlEntry controls[] = {
  CONTROL_REAL (CTL_GAIN, LIVE, "linear factor", 1, 1 + 63 * VIDEO_GAIN_STEP, 1,
      "The video amplifier, in 64 steps. Reading gives what the chip achieved"),
  CONTROL_REAL (CTL_GAIN_GREEN, LIVE, "linear factor", 1, MAX_COLOR_GAIN, 1,
      "A second amplifier, in 128 steps, which multiplies gain. It serves all pixels, unless "
      "color-gains is on"),
  CONTROL_SWITCH (CTL_COLOR_GAINS, LIVE, FALSE,
      "Send the pixels of a GRBG pattern through gain-red, gain-green and gain-blue", GAIN_MODE,
      .inverted = TRUE),
  CONTROL_REAL (CTL_GAIN_RED, LIVE, "linear factor", 1, MAX_COLOR_GAIN, 1,
      "The amplifier of the red positions, with color-gains"),
  CONTROL_REAL (CTL_GAIN_BLUE, LIVE, "linear factor", 1, MAX_COLOR_GAIN, 1,
      "The amplifier of the blue positions, with color-gains"),
  CONTROL_SWITCH (CTL_COLOR_AMPLIFIER_POWER_DOWN, LIVE, FALSE,
      "Switch the three colour amplifiers off, which is assumed to leave unity gain"),
  CONTROL_INTEGER (CTL_OFFSET, LIVE, "register steps", -63, 63, 0,
      "The analog offset; a higher value raises black. Calibration finds it"),
  CONTROL_CHOICE (CTL_PUMP_CLOCK, AT_START, pump_clocks, 0,
      "The charge pump's clock", PUMP_CLK_GEN),
  CONTROL_CHOICE (CTL_TRIGGER_MODE, AT_START, trigger_modes, TRIGGER_OFF, "What starts a frame"),
  CONTROL_INTEGER (CTL_SNAPSHOT_FRAMES, AT_START, "frames", 1, 3, 1,
      "How long a snapshot resets the array before its readout"),

  CONTROL_INTEGER (CTL_BREAKPOINT1_LEVEL, LIVE, "register code", 0, 255, 0,
      "Where the first knee lies: nominally 16 times this many ADC codes above black",
      BYTE (BP1LEVA)),
  CONTROL_INTEGER (CTL_BREAKPOINT1_SLOPE, LIVE, "register code", 0, 16383, 0,
      "The response past the first knee: nominally this / 16384 of the linear one; 0 is no knee",
      BP1_SLOPE),
  CONTROL_INTEGER (CTL_BREAKPOINT2_LEVEL, LIVE, "register code", 0, 255, 0,
      "Where the second knee lies: nominally 16 times this many ADC codes above black",
      BYTE (BP2LEV)),
  CONTROL_INTEGER (CTL_BREAKPOINT2_SLOPE, LIVE, "register code", 0, 16383, 0,
      "The response past the second knee: nominally this / 16384 of the linear one; 0 is no knee",
      BP2_SLOPE),

  CONTROL_TEXT (CTL_MEASURED_RESPONSE, LIVE,
      "The true curves of some breakpoint settings, in place of the nominal model. Calibration "
      "finds them"),
  CONTROL_REAL (CTL_EMULATOR_CURVE_ERROR, AT_OPEN, "share", 0, 0.4, 0,
      "How far the emulated chip's knees and slopes are off the nominal model"),

  CONTROL_SWITCH (CTL_CHIP_BAD_PIXEL_COLOR, LIVE, FALSE,
      "chip-bad-pixel compares pixels of one colour, not adjacent ones", BP_MODE, .inverted = TRUE),
  CONTROL_INTEGER (CTL_CHIP_BLACK_LEVEL_ALPHA, LIVE, "register code", 0, 7, 0,
      "chip-black-level averages over 2^(7 + this) black pixels", BL_ALPHA),
  CONTROL_INTEGER (CTL_CHIP_BLACK_LEVEL_CLIP, LIVE, "bits", 0, 7, 0,
      "Top bits of each black pixel that chip-black-level drops, against hot pixels", BL_CLIP),
  { 0 },
};
/* clang-format on */

/* Section 5.5. */
static double
kac_max_itime (const CameraPlan *plan)
{
  double share = plan->n_fields == 2 ? 2 : plan->halve_rows ? 0.5 : 1;

  return plan->shutter ? MAX_SHUTTER_ROWS : share * (plan->scan.count + plan->timing.frame_delay);
}

/* Section 5.6: without this sequence after a reset, the breakpoints do nothing. */
static gboolean
unlock_breakpoints (ImagerContext *context, GError **error)
{
  guint8 mcfg1 = context->shadow.sent[MCFG1];

  imager_write (context, MCFG1, mcfg1 | MCFG1_UNLOCK, error);
  imager_write (context, 0x32, 0x40, error);
  imager_write (context, 0x30, 0x40, error);
  return imager_write (context, MCFG1, mcfg1, error);
}

static void
stage_color_gain (ImagerContext *context, ImagerControlId id, ImagerField field)
{
  guint code = lround ((imager_settings_get (context->settings, id) - 1) / COLOR_GAIN_STEP);

  imager_shadow_stage (&context->shadow, field, code);
  imager_settings_set (context->achieved, id, 1 + COLOR_GAIN_STEP * code);
}

static void
kac_stage (ImagerContext *context)
{
  const ImagerSettings *settings = context->settings;
  ImagerShadow *shadow = &context->shadow;
  CameraSpan scan = ((Camera *) context->state)->plan.scan;
  int offset = imager_settings_get_int (settings, CTL_OFFSET);

  /* Mode b, for an odd number of rows: the first and the last are then both odd, or both even. */
  if (scan.count % 2 == 1) {
    imager_shadow_stage (shadow, SW_MODE, TRUE);
    imager_shadow_stage (shadow, SW_START_ROW_LSB, scan.first % 2);
    imager_shadow_stage (shadow, SW_END_ROW_LSB, scan.first % 2);
  }
  imager_shadow_stage (
      shadow, BYTE (BP1LEVB), imager_settings_get_int (settings, CTL_BREAKPOINT1_LEVEL));
  imager_shadow_stage (shadow, OFF_SIGN, offset < 0);
  imager_shadow_stage (shadow, OFF_MAG, abs (offset));
  imager_shadow_stage (
      shadow, PWDN_CGA, imager_settings_get_int (settings, CTL_COLOR_AMPLIFIER_POWER_DOWN) ? 3 : 0);
  stage_color_gain (context, CTL_GAIN_RED, RED_GAIN);
  stage_color_gain (context, CTL_GAIN_GREEN, GREEN_GAIN);
  stage_color_gain (context, CTL_GAIN_BLUE, BLUE_GAIN);
}

static void
kac_describe (ImagerContext *context, const guint8 *image, ImagerFrame *frame)
{
  if (!imager_field_get (PWDN_CGA, image))
    frame->gain *= 1 + COLOR_GAIN_STEP * imager_field_get (GREEN_GAIN, image);
  kac_describe_response (context->settings, image, frame);
}

static const CameraVariant variant = {
  .hclk_gen = HCLK_GEN,
  .gain_step = VIDEO_GAIN_STEP,
  .gain_off = PWDN_PGA,
  .min_end_column = 63,
  .mode_b = TRUE,
  .latched = REGISTER (VCLKGEN) | REGISTERS (SROWS, SWLSB) | REGISTERS (ITIMEH, FDELAYL) |
      REGISTERS (BP1SLOPEH, BP1SLOPEL) | REGISTERS (BP2SLOPEH, BP2SLOPEL),
  .snap_enable = SNAP_ENABLE,
  .check = kac_check_response,
  .max_itime = kac_max_itime,
  .initialise = unlock_breakpoints,
  .stage = kac_stage,
  .describe = kac_describe,
};

const ImagerChip imager_kac9617 = {
  .name = "kac9617",
  .title = "KAC-9617",
  .description = "Monochrome VGA image sensor with a high dynamic range",
  .controls = { camera_controls, controls },
  .registers = registers,
  .fields = { camera_fields, fields },
  .pin_names = pin_names,
  .presets = PRESETS_GSTKAC9617SRC,
  .driver = &camera_driver,
  .variant = &variant,
};
