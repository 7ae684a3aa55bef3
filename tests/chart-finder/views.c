#include "views.h"

#include <math.h>

#define MAX_CELLS 10
#define CLUTTER_SHAPES 40
/* The card's border, in cells. */
#define BORDER 0.2
#define NOISE_SAMPLES 4096

/* Positions are relative to the frame's centre, in frame widths. */
typedef struct {
  int columns, rows;
  double colors[MAX_CELLS * MAX_CELLS][3], frame, gap;
  double x, y, pitch, cos, sin, mirror, squeeze, tilt[2], distortion;
} Card;

#define RANDOM(low, high) g_rand_double_range (rand, low, high)
#define RANDOM_LOG(low, high) exp (RANDOM (log (low), log (high)))

View *
view_new (int width, int height)
{
  View *view = g_malloc0 (sizeof (View) + sizeof (float) * 3 * width * height);

  view->image = (ChartImage){ width, height, view->pixels };
  return view;
}

static void
shuffle_colors (Card *card, GRand *rand)
{
  for (int p = CHART_WHITE - 1; p > 0; p--) {
    int other = g_rand_int_range (rand, 0, p + 1);
    for (int c = 0; c < 3; c++) {
      double kept = card->colors[p][c];
      card->colors[p][c] = card->colors[other][c];
      card->colors[other][c] = kept;
    }
  }
}

static void
paint_card (Card *card, Subject subject, GRand *rand)
{
  gboolean chart = subject == SUBJECT_CHART || subject == SUBJECT_SHUFFLED_CHART;

  card->columns = chart ? CHART_COLUMNS : g_rand_int_range (rand, CHART_COLUMNS, MAX_CELLS + 1);
  card->rows = chart ? CHART_ROWS : g_rand_int_range (rand, CHART_ROWS, card->columns);
  card->frame = RANDOM (0.015, 0.045);
  card->gap = RANDOM (0.1, 0.25);
  for (int p = 0; p < card->columns * card->rows; p++) {
    double *rgb = card->colors[p], lit = RANDOM_LOG (0.05, 0.9);
    if (chart)
      colorchecker_linear_srgb (p, rgb);
    for (int c = 0; c < 3; c++)
      rgb[c] = chart                        ? rgb[c] * RANDOM (0.92, 1.08)
          : subject == SUBJECT_RANDOM_TILES ? RANDOM_LOG (0.04, 0.9)
          : subject == SUBJECT_WINDOWS      ? lit * RANDOM (0.8, 1.1)
                                            : 0.9 * pow (0.55, p % card->columns);
  }
  if (subject == SUBJECT_SHUFFLED_CHART)
    shuffle_colors (card, rand);
}

/* From the frame to cells, counted from the card's corner. FALSE beyond the horizon. */
static inline gboolean
to_card (const Card *card, double x, double y, double *u, double *v)
{
  double stretch = 1 + card->distortion * (x * x + y * y);
  double dx = x * stretch - card->x, dy = y * stretch - card->y;
  double a = dx * card->cos + dy * card->sin, b = dy * card->cos - dx * card->sin;
  double w = card->pitch - card->tilt[0] * a - card->tilt[1] * b;

  *u = card->mirror * a / w + card->columns / 2.0;
  *v = card->squeeze * b / w + card->rows / 2.0;
  return w > 0;
}

static void
from_card (const Card *card, double u, double v, double *x, double *y)
{
  double a = (u - card->columns / 2.0) * card->mirror, b = (v - card->rows / 2.0) / card->squeeze;
  double w = card->pitch / (1 + card->tilt[0] * a + card->tilt[1] * b);
  double ideal_x = card->x + w * (a * card->cos - b * card->sin);
  double ideal_y = card->y + w * (a * card->sin + b * card->cos);

  *x = ideal_x;
  *y = ideal_y;
  for (int i = 0; i < 20; i++) {
    double stretch = 1 + card->distortion * MIN (*x * *x + *y * *y, 1);
    *x = ideal_x / stretch;
    *y = ideal_y / stretch;
  }
}

static gboolean
fits (const Card *card, double aspect)
{
  for (int v = 0; v <= card->rows; v++)
    for (int u = 0; u <= card->columns; u++) {
      double x, y;
      from_card (card, u, v, &x, &y);
      if (fabs (x) > 0.5 || fabs (y) > aspect / 2)
        return FALSE;
    }
  return TRUE;
}

/* One card in ten faces the camera and fills the frame, which a random pose hardly ever does. */
static void
pose_card (Card *card, double aspect, GRand *rand)
{
  gboolean fills = RANDOM (0, 1) < 0.1;
  double freedom = fills ? 0.03 : 1, size = fills ? 1.05 : RANDOM_LOG (0.2, 0.8);

  for (int attempt = 1; attempt == 1 || !fits (card, aspect); attempt++) {
    double angle = freedom * RANDOM (-G_PI, G_PI) + (g_rand_boolean (rand) ? G_PI : 0);
    size *= attempt % 20 ? 1 : 0.98;
    card->pitch = size / (card->columns + 2 * BORDER);
    card->cos = cos (angle);
    card->sin = sin (angle);
    card->mirror = g_rand_boolean (rand) ? 1 : -1;
    card->squeeze = 1 + freedom * RANDOM (-0.2, 0.4);
    card->x = freedom * RANDOM (-0.4, 0.4);
    card->y = freedom * RANDOM (-0.3, 0.3);
    for (int i = 0; i < 2; i++)
      card->tilt[i] = freedom * RANDOM (-0.06, 0.06);
    card->distortion = RANDOM (-0.12, 0.25);
  }
}

static void
draw_clutter (View *view, GRand *rand)
{
  int width = view->image.width, height = view->image.height;

  for (int shape = 0; shape <= CLUTTER_SHAPES; shape++) {
    int cx = RANDOM (0, width), cy = RANDOM (0, height);
    int rx = shape ? width * RANDOM_LOG (0.01, 0.15) : 2 * width, ry = rx * RANDOM (0.6, 1.6);
    gboolean round = g_rand_boolean (rand);
    double light = RANDOM_LOG (0.03, 1.2), rgb[3];
    for (int c = 0; c < 3; c++)
      rgb[c] = light * RANDOM (0.3, 1);
    for (int y = MAX (cy - ry, 0); y < MIN (cy + ry, height); y++) {
      int half = round ? rx * sqrt (1 - pow ((double) (y - cy) / ry, 2)) : rx;
      for (int x = MAX (cx - half, 0); x < MIN (cx + half, width); x++)
        for (int c = 0; c < 3; c++)
          view->pixels[3 * (y * width + x) + c] = rgb[c];
    }
  }
}

/* Edges are ramps `blur` cells wide. */
static void
draw_card (View *view, const Card *card, double blur)
{
  int width = view->image.width, height = view->image.height;
  float *out = view->pixels;

  for (int y = 0; y < height; y++)
    for (int x = 0; x < width; x++, out += 3) {
      double u, v;
      if (!to_card (
              card, (x - (width - 1) / 2.0) / width, (y - (height - 1) / 2.0) / width, &u, &v) ||
          u < -BORDER || v < -BORDER || u > card->columns + BORDER || v > card->rows + BORDER)
        continue;
      int column = CLAMP ((int) u, 0, card->columns - 1), row = CLAMP ((int) v, 0, card->rows - 1);
      double inside = (1 - card->gap) / 2 - MAX (fabs (u - column - 0.5), fabs (v - row - 0.5));
      double cover = CLAMP (0.5 + inside / blur, 0, 1);
      for (int c = 0; c < 3; c++)
        out[c] =
            card->frame + cover * (card->colors[row * card->columns + column][c] - card->frame);
    }
}

/* Crosstalk, then a balance. */
static void
choose_response (double matrix[3][3], GRand *rand)
{
  double crosstalk = RANDOM (0.1, 0.3);

  for (int c = 0; c < 3; c++) {
    double gain = c == 1 ? 1 : RANDOM (0.25, 1.1), sum = 0;
    for (int i = 0; i < 3; i++)
      sum += matrix[c][i] =
          i == c ? 1 - 2 * crosstalk : crosstalk * RANDOM (0.6, 1.3) * (c + i == 2 ? 0.4 : 1);
    for (int i = 0; i < 3; i++)
      matrix[c][i] *= gain / sum;
  }
}

/* Noise at mid grey is 1% to 15% of the signal, and no less in the shadows than half of that. */
static void
expose (View *view, GRand *rand)
{
  int width = view->image.width, height = view->image.height;
  double matrix[3][3], exposure = RANDOM (0, 1) < 0.2 ? RANDOM (1, 1.6) : RANDOM_LOG (0.02, 1);
  double slope_x = RANDOM (-0.9, 0.9), slope_y = RANDOM (-0.9, 0.9), vignetting = RANDOM (0, 3);
  double pedestal = g_rand_boolean (rand) ? RANDOM (0, 0.07) : 0,
         sigma = 0.18 * RANDOM_LOG (0.01, 0.15);
  float normal[NOISE_SAMPLES], *out = view->pixels;
  guint64 state = g_rand_int (rand);

  choose_response (matrix, rand);
  for (int i = 0; i < NOISE_SAMPLES; i++)
    normal[i] = sqrt (-2 * log (RANDOM (1e-9, 1))) * cos (RANDOM (0, 2 * G_PI));
  for (int y = 0; y < height; y++)
    for (int x = 0; x < width; x++, out += 3) {
      double dx = (x - width / 2.0) / width, dy = (y - height / 2.0) / width;
      double light = (1 + slope_x * dx + slope_y * dy) / (1 + vignetting * (dx * dx + dy * dy));
      double r = out[0] * light, g = out[1] * light, b = out[2] * light;
      state = state * 6364136223846793005u + 1442695040888963407u;
      for (int c = 0; c < 3; c++) {
        double value = matrix[c][0] * r + matrix[c][1] * g + matrix[c][2] * b;
        value += sigma * sqrtf (0.25 + fabs (value) * (0.75 / 0.18)) *
            normal[(state >> (52 - 12 * c)) % NOISE_SAMPLES];
        out[c] = CLAMP (value * exposure + pedestal, 0, 1);
      }
    }
}

View *
view_render (Subject subject, guint32 seed)
{
  static const int sizes[][2] = { { 640, 480 }, { 640, 360 }, { 480, 320 }, { 332, 252 } };
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
  const int *size = sizes[g_rand_int_range (rand, 0, G_N_ELEMENTS (sizes))];
  View *view = view_new (size[0], size[1]);
  Card card = { 0 };

  draw_clutter (view, rand);
  if (subject != SUBJECT_CLUTTER) {
    paint_card (&card, subject, rand);
    pose_card (&card, (double) size[1] / size[0], rand);
    view->truth.pitch = card.pitch * size[0];
    draw_card (view, &card, RANDOM (1, 2) / view->truth.pitch);
  }
  for (int p = 0; subject == SUBJECT_CHART && p < CHART_PATCHES; p++) {
    int column = p % CHART_COLUMNS, row = p / CHART_COLUMNS;
    double x, y;
    from_card (&card, column + 0.5, row + 0.5, &x, &y);
    view->truth.centres[p][0] = x * size[0] + (size[0] - 1) / 2.0;
    view->truth.centres[p][1] = y * size[0] + (size[1] - 1) / 2.0;
  }
  expose (view, rand);
  return view;
}
