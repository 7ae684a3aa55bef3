/* Kodak KAC-9617: monochrome, with a piecewise linear response. */
#include "chips/camera/camera.h"

#include <math.h>

#include "presets.h"

/* clang-format off */
enum {
  SWLSB = 0x0d,
  BGAIN = 0x1a,
  GGAIN, RGAIN, BP1SLOPEH, BP1SLOPEL, BP1LEVA, BP2SLOPEH, BP2SLOPEL, BP1LEVB,
  BP2LEV = 0x25,
  OCR = 0x2b,
};
/* clang-format on */

#define BP_MODE BIT (MCFG0, 2)
#define GAIN_MODE BIT (MCFG0, 0)
#define BLUE_GAIN BITS (BGAIN, 6, 0)
#define GREEN_GAIN BITS (GGAIN, 6, 0)
#define RED_GAIN BITS (RGAIN, 6, 0)
#define BP1_SLOPE SPLIT (BITS (BP1SLOPEH, 5, 0), BYTE (BP1SLOPEL))
#define BP2_SLOPE SPLIT (BITS (BP2SLOPEH, 5, 0), BYTE (BP2SLOPEL))
#define BL_CLIP BITS (BLCOEFF, 5, 3)
#define BL_ALPHA BITS (BLCOEFF, 2, 0)

/* Section 5.2. */
#define VIDEO_GAIN_STEP 0.07032
#define COLOR_GAIN_STEP 0.03125
#define MAX_COLOR_GAIN (1 + 127 * COLOR_GAIN_STEP)

/* ASSUMED, since the vendor's formula is not public. This is the nominal model: a knee lies
 * 16 x level ADC codes above black at unity gain, and scales with the gain. Past it, the slope is
 * code / 16384 of the first. */
#define CODES_PER_LEVEL 16.0
#define UNITY_SLOPE 16384.0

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

static const ImagerControlEntry controls[] = {
  CONTROL_REAL ("gain", LIVE, "linear factor", 1, 1 + 63 * VIDEO_GAIN_STEP, 1,
      "The video amplifier, in 64 steps. Reading gives what the chip achieved"),
  CONTROL_REAL ("gain-green", LIVE, "linear factor", 1, MAX_COLOR_GAIN, 1,
      "The second amplifier, in 128 steps. It serves all pixels, and multiplies gain"),

  CONTROL_INTEGER ("breakpoint1-level", LIVE, "register code", 0, 255, 0,
      "Where the first knee lies: nominally 16 times this many ADC codes above black",
      BYTE (BP1LEVA)),
  CONTROL_INTEGER ("breakpoint1-slope", LIVE, "register code", 0, 16383, 0,
      "The response past the first knee: nominally this / 16384 of the linear one; 0 is no knee",
      BP1_SLOPE),
  CONTROL_INTEGER ("breakpoint2-level", LIVE, "register code", 0, 255, 0,
      "Where the second knee lies: nominally 16 times this many ADC codes above black",
      BYTE (BP2LEV)),
  CONTROL_INTEGER ("breakpoint2-slope", LIVE, "register code", 0, 16383, 0,
      "The response past the second knee: nominally this / 16384 of the linear one; 0 is no knee",
      BP2_SLOPE),

  CONTROL_INTEGER ("chip-black-level-alpha", LIVE, "register code", 0, 7, 0,
      "chip-black-level averages over 2^(7 + this) black pixels", BL_ALPHA),
  CONTROL_INTEGER ("chip-black-level-clip", LIVE, "bits", 0, 7, 0,
      "Top bits of each black pixel that chip-black-level drops, against hot pixels", BL_CLIP),
  { { 0 } },
};
/* clang-format on */

static gboolean
kac_check (const ImagerSettings *settings, GError **error)
{
  int level1 = imager_settings_get_int (settings, "breakpoint1-level");
  int level2 = imager_settings_get_int (settings, "breakpoint2-level");

  if (imager_settings_get_int (settings, "breakpoint1-slope") &&
      imager_settings_get_int (settings, "breakpoint2-slope") && level2 <= level1)
    return imager_refuse (error,
        "breakpoint2-level: %d is not above breakpoint1-level, %d. Raise it, or switch the second "
        "knee off with breakpoint2-slope=0.",
        level2, level1);
  return TRUE;
}

/* Section 5.6: without this sequence after a reset, the breakpoints do nothing. */
static gboolean
unlock_breakpoints (ImagerContext *context, GError **error)
{
  static const struct {
    guint8 address, value;
  } steps[] = { { MCFG1, 0x08 }, { 0x32, 0x40 }, { 0x30, 0x40 }, { MCFG1, 0x00 } };

  for (guint i = 0; i < G_N_ELEMENTS (steps); i++)
    imager_write (context, steps[i].address, steps[i].value, error);
  return !*error;
}

static void
stage_color_gain (ImagerContext *context, const char *name, ImagerField field)
{
  guint code = lround ((imager_settings_get (context->settings, name) - 1) / COLOR_GAIN_STEP);

  imager_shadow_stage (&context->shadow, field, code);
  imager_settings_set (context->achieved, name, 1 + COLOR_GAIN_STEP * code);
}

static void
kac_stage (ImagerContext *context)
{
  imager_shadow_stage (&context->shadow, GAIN_MODE, TRUE);
  imager_shadow_stage (&context->shadow, BP_MODE, TRUE);
  imager_shadow_stage (&context->shadow, BYTE (BP1LEVB),
      imager_settings_get_int (context->settings, "breakpoint1-level"));
  stage_color_gain (context, "gain-green", GREEN_GAIN);
}

typedef struct {
  double codes; /* above black, at unity gain */
  double slope; /* past the knee, as a share of the first; 0 for no knee */
} Knee;

static void
describe_curve (ImagerFrame *frame, const Knee knees[2], double output_scale)
{
  double black = isnan (frame->black_level) ? 0 : frame->black_level;
  double top = (1 << frame->format.bits) - 1, slope = 1;
  ImagerBreakpoint *last = frame->breakpoints;

  *last = (ImagerBreakpoint){ black, 0 };
  for (int i = 0; i < 2; i++) {
    double code = black + knees[i].codes * frame->gain * output_scale;

    if (knees[i].slope == 0 || code >= top)
      continue;
    if (code > last->code) {
      last[1] = (ImagerBreakpoint){ code, last->linear + (code - last->code) / slope };
      last++;
    }
    slope = knees[i].slope;
  }
  if (slope != 1 && last->code < top) {
    last[1] = (ImagerBreakpoint){ top, last->linear + (top - last->code) / slope };
    frame->n_breakpoints = last - frame->breakpoints + 2;
  }
}

static void
kac_describe (ImagerContext *context, const guint8 *image, ImagerFrame *frame)
{
  const Knee knees[] = {
    { CODES_PER_LEVEL * image[BP1LEVA], imager_field_get (BP1_SLOPE, image) / UNITY_SLOPE },
    { CODES_PER_LEVEL * image[BP2LEV], imager_field_get (BP2_SLOPE, image) / UNITY_SLOPE },
  };

  frame->gain *= 1 + COLOR_GAIN_STEP * imager_field_get (GREEN_GAIN, image);
  describe_curve (frame, knees, camera_output_scale (&frame->format, image));
}

static const CameraVariant variant = {
  .hclk_gen = BITS (VCLKGEN, 4, 0),
  .gain_step = VIDEO_GAIN_STEP,
  .min_end_column = 63,
  .latched = REGISTER (VCLKGEN) | REGISTERS (SROWS, SWLSB) | REGISTERS (ITIMEH, FDELAYL) |
      REGISTERS (BP1SLOPEH, BP1SLOPEL) | REGISTERS (BP2SLOPEH, BP2SLOPEL),
  .check = kac_check,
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
  .presets = PRESETS_GSTKAC9617SRC,
  .driver = &camera_driver,
  .variant = &variant,
};
