#include "emulator/camera/color.h"

#include "emulator/assumed.h"

#define DAYLIGHT_K 6500

static const EmuColor srgb_from_xyz[3] = { { 3.2406f, -1.5372f, -0.4986f },
  { -0.9689f, 1.8758f, 0.0415f }, { 0.0557f, -0.2040f, 1.0570f } };
/* Scaling Bradford's cone signals predicts well how surfaces look under another light. */
static const EmuColor cones_from_srgb[3] = { { 0.42273f, 0.49135f, 0.02736f },
  { 0.05570f, 0.96153f, 0.02318f }, { 0.02138f, 0.08764f, 0.98051f } };
static const EmuColor srgb_from_cones[3] = { { 2.53804f, -1.29327f, -0.04024f },
  { -0.14600f, 1.11665f, -0.02233f }, { -0.04230f, -0.07161f, 1.02275f } };

static EmuColor
transform (const EmuColor rows[3], EmuColor color)
{
  EmuColor result = { 0 };

  for (int c = 0; c < 3; c++) {
    EmuColor terms = rows[c] * color;

    result[c] = terms[0] + terms[1] + terms[2];
  }
  return result;
}

static EmuColor
mix_rows (const EmuColor rows[3], EmuColor weights)
{
  return rows[0] * weights[0] + rows[1] * weights[1] + rows[2] * weights[2];
}

/* Scales `color` over `reference` so that its largest part is 1. */
static EmuColor
get_relative (EmuColor color, EmuColor reference)
{
  reference[3] = 1;
  color /= reference;
  return color / MAX (MAX (color[0], color[1]), color[2]);
}

/* The cubic fit of Kim et al. to the Planckian locus, which holds from 2222 to 25000 K. */
static EmuColor
get_black_body (double temperature_k)
{
  double t = 1000 / temperature_k, x, y;

  if (temperature_k <= 4000) {
    x = ((-0.2661239 * t - 0.2343589) * t + 0.8776956) * t + 0.179910;
    y = ((-0.9549476 * x - 1.37418593) * x + 2.09137015) * x - 0.16748867;
  } else {
    x = ((-3.0258469 * t + 2.1070379) * t + 0.2226347) * t + 0.240390;
    y = ((3.0817580 * x - 5.87338670) * x + 3.75112997) * x - 0.37001483;
  }
  return transform (srgb_from_xyz, (EmuColor){ x, y, 1 - x - y });
}

/* No primary is stronger than in daylight, so white does not clip. */
static EmuColor
get_lamp (double temperature_k)
{
  return get_relative (get_black_body (temperature_k), get_black_body (DAYLIGHT_K));
}

EmuColor
emu_add_crosstalk (EmuColor ideal, const EmuSensitivity *sensitivity, double share)
{
  static const EmuColor filters[3] = EMU_FILTER_SHARES;

  if (share == 0)
    return ideal;

  const double *stated = sensitivity->by_color;
  EmuColor peaks = get_relative ((EmuColor){ stated[0], stated[1], stated[2] },
      transform (filters, get_lamp (sensitivity->lamp_k)));
  return ideal + (mix_rows (filters, ideal * peaks) - ideal) * (float) share;
}

EmuColor
emu_change_light (EmuColor response, double temperature_k)
{
  if (temperature_k == 0 || temperature_k == DAYLIGHT_K)
    return response;

  EmuColor lit = transform (cones_from_srgb, get_lamp (temperature_k));
  EmuColor white = transform (cones_from_srgb, emu_grey (1));

  white[3] = 1;
  return mix_rows (cones_from_srgb, mix_rows (srgb_from_cones, response) * lit / white);
}
