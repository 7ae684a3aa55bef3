/* National LM9617 (monochrome) and LM9627 (Bayer), which have the same registers. */
#include "chips/camera/camera.h"

#include <math.h>

enum {
  OCR0 = 0x1f,
  OCR1 = 0x22,
  OCR2 = 0x25
};

#define SNAP_ENABLE BIT (MCFG0, 3)
#define BYPASS_GAIN BIT (PCR, 7)

#define GAIN_STEP (4.6 / 63) /* the table of section 10.0 */
#define OFFSET_GAIN_EXPONENT 0.4 /* section 12.0 */

/* clang-format off */
static const ImagerRegister registers[] = {
  { "REV", REV, 0x02, 0x00 },             { "MCFG0", MCFG0, 0x00, 0x78 },
  { "MCFG1", MCFG1, 0x00, 0xf4 },         { "PCR", PCR, 0x00, 0x89 },
  { "VCLKGEN", VCLKGEN, 0x04, 0xff },     { "VMODE0", VMODE0, 0x00, 0xf0 },
  { "VMODE1", VMODE1, 0x00, 0xff },       { "VMODE2", VMODE2, 0x00, 0xf0 },
  { "SNAPMODE0", SNAPMODE, 0x00, 0xf7 },  { "SNAPMODE1", SNAPMODE1, 0x00, 0x93 },
  { "SROWS", SROWS, 0x00, 0xff },         { "SROWE", SROWE, 0xfb, 0xff },
  { "DROWS", DROWS, 0x00, 0xff },         { "DROWE", DROWE, 0xfb, 0xff },
  { "DCOLS", DCOLS, 0x00, 0xff },         { "DCOLE", DCOLE, 0xa5, 0xff },
  { "DWLSB", DWLSB, 0x32, 0x7f },         { "ITIMEH", ITIMEH, 0x00, 0x0f },
  { "ITIMEL", ITIMEL, 0x00, 0xff },       { "RDELAYH", RDELAYH, 0x00, 0x07 },
  { "RDELAYL", RDELAYL, 0x00, 0xff },     { "FDELAYH", FDELAYH, 0x00, 0x0f },
  { "FDELAYL", FDELAYL, 0x00, 0xff },     { "VGAIN", VGAIN, 0x00, 0x3f },
  { "OCR0", OCR0, 0x00, 0xff },           { "OCR1", OCR1, 0x00, 0xff },
  { "OCR2", OCR2, 0x00, 0xff },           { "BLCOEFF", BLCOEFF, 0x00, 0xff },
  { "BPTH0H", BPTH0H, 0x00, 0xff },       { "BPTH0L", BPTH0L, 0x00, 0xf0 },
  { "BPTH1H", BPTH1H, 0x00, 0xff },       { "BPTH1L", BPTH1L, 0x00, 0xf0 },
  { 0 },
};

static const ImagerNamedField fields[] = {
  { "SnapEnable", SNAP_ENABLE },  { "ByPassGain", BYPASS_GAIN },    { "HclkGen", BYTE (VCLKGEN) },
  { "IrqPol", IRQ_POL },          { "SnapIntEn", SNAP_INT_EN },     { "SsTrigFlag", SS_TRIG_FLAG },
  { "SsRdFlag", SS_RD_FLAG },     { "SsEngage", SS_ENGAGE },        { "FtSync", FT_SYNC },
  { "FtBusy", FT_BUSY },          { "FTriggerNow", F_TRIGGER_NOW }, { "FTriggerEn", F_TRIGGER_EN },
  { "OffsetVol0", BYTE (OCR0) },  { "OffsetVol1", BYTE (OCR1) },    { "OffsetVol2", BYTE (OCR2) },
  { "Alpha", BYTE (BLCOEFF) },    { 0 },
};

static const char *const pin_names[] = { "reset", "pdwn", "snapshot", "irq", "extsync", NULL };
static const ImagerChoice trigger_modes[] = TRIGGER_MODES ("A snapshot for each trigger call");

static const ImagerControlEntry controls[] = {
  CONTROL_REAL (CTL_GAIN, LIVE, "linear factor", 1, 5.6, 1,
      "The video amplifier, in 64 steps. Reading gives what the chip achieved"),
  CONTROL_SWITCH (CTL_AMPLIFIER_BYPASS, LIVE, FALSE,
      "Route the signal past the video amplifier, at unity gain", BYPASS_GAIN),
  CONTROL_INTEGER (CTL_OFFSET, LIVE, "register code", 0, 255, 0,
      "The analog offset at unity gain; a higher code lowers black. Calibration finds it"),
  CONTROL_REAL (CTL_OFFSET_GAIN_CONSTANT, LIVE, "register codes", -255, 255, 0,
      "C in offset + C x (gain code)^0.4, which keeps black steady as the gain changes. "
      "Calibration finds it"),
  CONTROL_INTEGER (CTL_CHIP_BLACK_LEVEL_ALPHA, LIVE, "register code", 0, 255, 0,
      "chip-black-level's averaging: each black pixel is assumed to weigh (this + 1) / 256",
      BYTE (BLCOEFF)),

  CONTROL_CHOICE (CTL_TRIGGER_MODE, AT_START, trigger_modes, TRIGGER_OFF, "What starts a frame"),
  CONTROL_INTEGER (CTL_SNAPSHOT_FRAMES, AT_START, "frames", 1, 4, 1,
      "How long a snapshot resets the array before its readout"),
  CONTROL_SWITCH (CTL_TRIGGER_IRQ, AT_START, FALSE,
      "CPU-driven snapshots: a trigger only raises irq, and the driver then starts the sequence"),
  CONTROL_SWITCH (CTL_IRQ_INVERT, AT_START, FALSE, "The irq pin is active low", IRQ_POL),
  { 0 },
};

static const ImagerControlEntry color_controls[] = {
  CONTROL_REAL (CTL_EMULATOR_CROSSTALK, AT_OPEN, "share", 0, 1, 0,
      "How far the emulated colour filters overlap: 0 gives pure sRGB, and 1 the pale colours and "
      "uneven sensitivities of a real chip"),
  CONTROL_REAL (CTL_EMULATOR_COLOR_TEMPERATURE, LIVE, "kelvin", 2500, 10000, 6500,
      "Colour temperature of the emulated light; 6500 leaves the scene's colours as they are"),
  { 0 },
};
/* clang-format on */

static gboolean
lm_check (const ImagerSettings *settings, GError **error)
{
  if (imager_settings_get_int (settings, CTL_AMPLIFIER_POWER_DOWN) &&
      !imager_settings_get_int (settings, CTL_AMPLIFIER_BYPASS))
    return imager_refuse (error,
        "amplifier-power-down: the signal still runs through the amplifier, and would be lost. "
        "Set amplifier-bypass=true as well.");
  return TRUE;
}

/* Section 7.2. */
static double
lm_max_itime (const CameraPlan *plan)
{
  double share = plan->n_fields == 2 ? 2 : plan->halve_rows ? 0.5 : 1;

  return plan->scan.count + share * plan->timing.frame_delay;
}

static void
lm_stage (ImagerContext *context)
{
  const guint8 *staged = context->shadow.staged;
  guint gain_code =
      imager_field_get (BYPASS_GAIN, staged) ? 0 : imager_field_get (VID_GAIN, staged);
  double offset = round (imager_settings_get (context->settings, CTL_OFFSET) +
      imager_settings_get (context->settings, CTL_OFFSET_GAIN_CONSTANT) *
          pow (gain_code, OFFSET_GAIN_EXPONENT));

  for (guint address = OCR0; address <= OCR2; address += OCR1 - OCR0)
    imager_shadow_stage (&context->shadow, BYTE (address), (guint) CLAMP (offset, 0, 255));
}

#define LM_CHIP(chip_name, chip_title, is_bayer, chip_description) \
  { \
    .name = chip_name, .title = chip_title, .description = chip_description, \
    .controls = { camera_controls, controls, (is_bayer) ? color_controls : NULL }, \
    .registers = registers, .fields = { camera_fields, fields }, .pin_names = pin_names, \
    .driver = &camera_driver, \
    .variant = &(const CameraVariant){ \
      .bayer = is_bayer, \
      .hclk_gen = BYTE (VCLKGEN), \
      .gain_step = GAIN_STEP, \
      .gain_off = BYPASS_GAIN, \
      .snap_enable = SNAP_ENABLE, \
      .has_snapmode1 = TRUE, \
      .check = lm_check, \
      .max_itime = lm_max_itime, \
      .stage = lm_stage, \
      .describe = (is_bayer) ? lm9627_describe_color : NULL, \
    }, \
  }

const ImagerChip imager_lm9617 = LM_CHIP ("lm9617", "LM9617", FALSE, "Monochrome VGA image sensor");
const ImagerChip imager_lm9627 =
    LM_CHIP ("lm9627", "LM9627", TRUE, "Bayer colour VGA image sensor");
