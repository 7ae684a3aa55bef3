/* The LM9627's nominal colour: how it sees white under real lights, and its matrix. */
#include "chips/camera/camera.h"

#define N_COLORS 3

typedef struct {
  double temperature_k, rgb[N_COLORS];
} Light;

/* Black bodies in linear sRGB, with 6500 K as white. */
static const Light lights[] = {
  { 2500, { 2.5244, 1, 0.1735 } },
  { 2850, { 2.1037, 1, 0.2676 } },
  { 3200, { 1.8256, 1, 0.3573 } },
  { 4000, { 1.4450, 1, 0.5488 } },
  { 5000, { 1.1905, 1, 0.7547 } },
  { 6500, { 1, 1, 1 } },
  { 8000, { 0.9014, 1, 1.1857 } },
};

G_STATIC_ASSERT (G_N_ELEMENTS (lights) <= IMAGER_MAX_WHITES);

/* Each filter's response to sRGB's primaries. The shares within a row are assumed. The rows' sums
 * give the 14.5 : 7.5 : 5.1 at 2850 K of the sensor specifications. */
static const double nominal_response[N_COLORS][N_COLORS] = {
  { 0.6400, 0.2900, 0.0700 },
  { 0.1388, 0.5226, 0.1552 },
  { 0.0639, 0.3014, 0.5480 },
};

static double
weigh (const double *weights, const double *rgb)
{
  return weights[0] * rgb[0] + weights[1] * rgb[1] + weights[2] * rgb[2];
}

/* Undoes the response, for samples that are already balanced for daylight. */
static void
find_matrix (double response[N_COLORS][N_COLORS], double *matrix)
{
  double cofactors[N_COLORS][N_COLORS];

  for (int row = 0; row < N_COLORS; row++) {
    const double *next = response[(row + 1) % N_COLORS], *last = response[(row + 2) % N_COLORS];

    for (int column = 0; column < N_COLORS; column++) {
      int a = (column + 1) % N_COLORS, b = (column + 2) % N_COLORS;

      cofactors[row][column] = next[a] * last[b] - next[b] * last[a];
    }
  }

  double determinant = weigh (response[0], cofactors[0]);
  for (int column = 0; column < N_COLORS; column++) {
    double white = response[column][0] + response[column][1] + response[column][2];

    for (int row = 0; row < N_COLORS; row++)
      matrix[row * N_COLORS + column] = cofactors[column][row] * white / determinant;
  }
}

/* All colours share one amplifier, so no register changes any of this. */
void
lm9627_describe_color (ImagerContext *context, const guint8 *image, ImagerFrame *frame)
{
  gboolean is_real = imager_settings_get_text (context->settings, CTL_BUS) != NULL;
  double share = is_real ? 1 : imager_settings_get (context->settings, CTL_EMULATOR_CROSSTALK);
  double response[N_COLORS][N_COLORS];

  if (frame->format.color == IMAGER_COLOR_MONO)
    return;
  for (int row = 0; row < N_COLORS; row++) {
    for (int column = 0; column < N_COLORS; column++)
      response[row][column] = share * nominal_response[row][column] + (1 - share) * (row == column);
  }

  frame->n_whites = G_N_ELEMENTS (lights);
  for (guint i = 0; i < frame->n_whites; i++) {
    const double *rgb = lights[i].rgb;
    double green = weigh (response[1], rgb);

    frame->whites[i] = (ImagerWhite){ lights[i].temperature_k, weigh (response[0], rgb) / green,
      weigh (response[2], rgb) / green };
  }
  frame->has_color_matrix = share > 0;
  if (frame->has_color_matrix)
    find_matrix (response, frame->color_matrix);
}
