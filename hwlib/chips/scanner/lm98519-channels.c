/* The LM98519's gains and offsets, between the controls' units and its registers. */
#include "chips/scanner/lm98519.h"

#include <math.h>

#define PGA_CONSTANT 283.0 /* gain = 283 / (283 - code) */
#define CDAC_STEPS 15
#define FDAC_STEPS 1023
#define CDAC_STEP_MV (CDAC_RANGE_MV / CDAC_STEPS)

enum {
  CDS_AUTO,
  CDS_LOW,
  CDS_HIGH
};

static double
get_fine_range_mv (const guint8 *image, int color)
{
  return imager_field_get (FDAC_LARGE (color), image) ? FDAC_LARGE_MV : FDAC_SMALL_MV;
}

static int
round_within (double value, int low, int high)
{
  return (int) CLAMP (round (value), low, high);
}

static void
stage_again (ImagerShadow *shadow, ImagerRegisterSet set)
{
  for (guint address = 0; address < IMAGER_N_REGISTERS; address++) {
    if (set & REGISTER (address))
      shadow->next[address] = shadow->staged[address];
  }
  shadow->dirty |= set;
}

static void
stage_gains (ImagerContext *context, int color)
{
  double gain = imager_settings_get (context->settings, CTL_GAIN_RED + color);
  double gains[] = { gain,
    gain * imager_settings_get (context->settings, CTL_GAIN_RED_TRIM + color) };
  int cds = (int) imager_settings_get (context->settings, CTL_CDS_GAIN_RED + color);
  gboolean high = cds == CDS_AUTO ? fmin (gains[0], gains[1]) >= CDS_GAIN_FACTOR : cds == CDS_HIGH;
  ImagerShadow *shadow = &context->shadow;
  gboolean moved = high != (gboolean) imager_field_get (CDS_GAIN (color), shadow->staged);

  imager_shadow_stage (shadow, CDS_GAIN (color), high);
  for (int i = 0; i < 2; i++) {
    guint code =
        round_within (PGA_CONSTANT * (1 - (high ? CDS_GAIN_FACTOR : 1) / gains[i]), 0, 255);

    moved |= code != imager_field_get (PGA (2 * color + i), shadow->staged);
    imager_shadow_stage (shadow, PGA (2 * color + i), code);
  }
  /* The white loop may have moved both PGAs, so a colour's new gain is written whole. */
  if (moved)
    stage_again (shadow, REGISTER (CHANNEL (2 * color)) | REGISTER (CHANNEL (2 * color + 1)));
}

/* Code 0 of each DAC gives what code 1 does, and is never used. */
static void
stage_offset (ImagerContext *context, int channel)
{
  int color = channel / 2;
  double range_mv = get_fine_range_mv (context->shadow.staged, color);
  double offset_mv = imager_settings_get (context->settings, CTL_OFFSET_RED + color) +
      (channel % 2 ? imager_settings_get (context->settings, CTL_OFFSET_RED_TRIM + color) : 0);
  int coarse = imager_settings_get_int (
      context->settings, (channel % 2 ? CTL_CDAC_RED2 : CTL_CDAC_RED1) + color);

  if (coarse == CDAC_AUTOMATIC || fabs (offset_mv - coarse * CDAC_STEP_MV) > range_mv + 0.01)
    coarse = round_within (offset_mv / CDAC_STEP_MV, -CDAC_STEPS, CDAC_STEPS);
  imager_shadow_stage (&context->shadow, CDAC (channel), CDAC_CENTER + coarse);
  imager_shadow_stage (&context->shadow, FDAC (channel),
      FDAC_CENTER +
          round_within ((offset_mv - coarse * CDAC_STEP_MV) / range_mv * FDAC_STEPS, -FDAC_STEPS,
              FDAC_STEPS));
}

void
lm98519_stage_channels (ImagerContext *context)
{
  ImagerShadow *shadow = &context->shadow, before = *shadow;
  gboolean moved = FALSE;

  for (int color = 0; color < 3; color++)
    stage_gains (context, color);
  for (int channel = 0; channel < N_CHANNELS; channel++)
    stage_offset (context, channel);

  /* The black loop moves the DACs behind the shadow's back. So a new offset is written whole, and
   * with all the others, which gives what a fresh start would. */
  for (guint address = 0; address < IMAGER_N_REGISTERS; address++)
    moved |=
        (DAC_REGISTERS & REGISTER (address)) && shadow->staged[address] != before.staged[address];
  if (moved)
    stage_again (shadow, DAC_REGISTERS);
}

static double
get_gain (const guint8 *image, int channel)
{
  return (imager_field_get (CDS_GAIN (channel / 2), image) ? CDS_GAIN_FACTOR : 1) * PGA_CONSTANT /
      (PGA_CONSTANT - imager_field_get (PGA (channel), image));
}

static int
get_coarse (const guint8 *image, int channel)
{
  return MAX ((int) imager_field_get (CDAC (channel), image) - CDAC_CENTER, -CDAC_STEPS);
}

static double
get_offset_mv (const guint8 *image, int channel)
{
  int fine = MAX ((int) imager_field_get (FDAC (channel), image) - FDAC_CENTER, -FDAC_STEPS);

  return get_coarse (image, channel) * CDAC_STEP_MV +
      fine * get_fine_range_mv (image, channel / 2) / FDAC_STEPS;
}

double
lm98519_report_channels (ImagerContext *context)
{
  const guint8 *image = context->shadow.sent;

  for (int color = 0; color < 3; color++) {
    int first = 2 * color, second = first + 1;

    imager_settings_set (context->achieved, CTL_GAIN_RED + color, get_gain (image, first));
    imager_settings_set (context->achieved, CTL_GAIN_RED_TRIM + color,
        get_gain (image, second) / get_gain (image, first));
    imager_settings_set (context->achieved, CTL_CDS_GAIN_RED + color,
        imager_field_get (CDS_GAIN (color), image) ? CDS_HIGH : CDS_LOW);
    imager_settings_set (context->achieved, CTL_OFFSET_RED + color, get_offset_mv (image, first));
    imager_settings_set (context->achieved, CTL_OFFSET_RED_TRIM + color,
        get_offset_mv (image, second) - get_offset_mv (image, first));
    imager_settings_set (context->achieved, CTL_CDAC_RED1 + color, get_coarse (image, first));
    imager_settings_set (context->achieved, CTL_CDAC_RED2 + color, get_coarse (image, second));
  }
  return get_gain (image, 2);
}
