/* The greys give the balance, since that is what an automatic balance looks for later. A simplex
 * search (Nelder and Mead) then finds the exposure and the six free factors of the matrix. */
#include "fit.h"

#include <math.h>

/* The white patch is slightly yellow, and the black one is mostly flare and noise. */
#define FIRST_GREY 19
#define LAST_GREY 22
/* The logarithm of the exposure, then two factors for each row, then the black level as a share of
 * the darkest value. */
#define UNKNOWNS 8
#define BLACK 7
#define SEARCH_STEPS 400
/* A simplex can collapse short of the minimum, so it is set up anew. */
#define SEARCHES 4
/* Flare and uneven light also look like a little black level. */
#define CLEARLY_BETTER(error) (0.8 * (error) -0.2)
#define DEGREES (G_PI / 180)

typedef struct {
  int count;
  double rgb[CHART_PATCHES][3];
  double lab[CHART_PATCHES][3];
  double darkest;
  int n_greys;
  double grey[3], reflectance; /* sums over the greys */
} Samples;

typedef struct {
  double at[UNKNOWNS];
  double error;
} Vertex;

static double
vividness (double chroma)
{
  const double ratio = chroma / 25, cube = ratio * ratio * ratio, seventh = cube * cube * ratio;

  return sqrt (seventh / (seventh + 1));
}

/* CIE 142-2001, with all three weights at 1. */
static double
ciede2000 (const double first[3], const double second[3])
{
  const double stretch =
      1.5 - 0.5 * vividness ((hypot (first[1], first[2]) + hypot (second[1], second[2])) / 2);
  const double chroma1 = hypot (first[1] * stretch, first[2]);
  const double chroma2 = hypot (second[1] * stretch, second[2]);
  const double hue1 = atan2 (first[2], first[1] * stretch);
  const double turn = remainder (atan2 (second[2], second[1] * stretch) - hue1, 2 * G_PI);
  const double hue = fmod (hue1 + turn / 2 + 2 * G_PI, 2 * G_PI), chroma = (chroma1 + chroma2) / 2;
  const double off_middle = pow ((first[0] + second[0]) / 2 - 50, 2);
  const double hue_weight = 1 - 0.17 * cos (hue - 30 * DEGREES) + 0.24 * cos (2 * hue) +
      0.32 * cos (3 * hue + 6 * DEGREES) - 0.2 * cos (4 * hue - 63 * DEGREES);
  const double l = (second[0] - first[0]) / (1 + 0.015 * off_middle / sqrt (20 + off_middle));
  const double c = (chroma2 - chroma1) / (1 + 0.045 * chroma);
  const double h =
      2 * sqrt (chroma1 * chroma2) * sin (turn / 2) / (1 + 0.015 * chroma * hue_weight);
  const double blueness = exp (-pow ((hue / DEGREES - 275) / 25, 2));

  return sqrt (
      l * l + c * c + h * h - 2 * vividness (chroma) * sin (60 * DEGREES * blueness) * c * h);
}

/* Under D50, as the chart's published values are. */
static void
srgb_to_lab (const double rgb[3], double lab[3])
{
  static const double to_xyz[3][3] = { { 0.43607, 0.38506, 0.14308 }, { 0.22250, 0.71688, 0.06062 },
    { 0.01393, 0.09710, 0.71417 } };
  double root[3];

  for (int i = 0; i < 3; i++) {
    const double *row = to_xyz[i];
    const double share =
        (row[0] * rgb[0] + row[1] * rgb[1] + row[2] * rgb[2]) / (row[0] + row[1] + row[2]);
    root[i] = share > 216.0 / 24389 ? cbrt (share) : (24389.0 / 27 * share + 16) / 116;
  }
  lab[0] = 116 * root[1] - 16;
  lab[1] = 500 * (root[0] - root[1]);
  lab[2] = 200 * (root[1] - root[2]);
}

static void
to_matrix (const double at[UNKNOWNS], double matrix[9])
{
  for (int row = 0; row < 3; row++) {
    const double next = at[1 + 2 * row], last = at[2 + 2 * row];

    matrix[3 * row + row] = 1 - next - last;
    matrix[3 * row + (row + 1) % 3] = next;
    matrix[3 * row + (row + 2) % 3] = last;
  }
}

/* Gives the black level. The gains take the greys to their reflectance. */
static double
to_levels (const Samples *samples, const double at[UNKNOWNS], double gains[3])
{
  const double black = CLAMP (at[BLACK], 0, 0.99) * samples->darkest;

  for (int color = 0; color < 3; color++)
    gains[color] = samples->reflectance / (samples->grey[color] - samples->n_greys * black);
  return black;
}

static void
evaluate (const Samples *samples, Vertex *vertex)
{
  double matrix[9], gains[3], total = 0;
  const double exposure = exp (vertex->at[0]), black = to_levels (samples, vertex->at, gains);

  to_matrix (vertex->at, matrix);
  for (int i = 0; i < samples->count; i++) {
    double rgb[3] = { 0 }, lab[3];

    for (int entry = 0; entry < 9; entry++)
      rgb[entry / 3] +=
          exposure * matrix[entry] * gains[entry % 3] * (samples->rgb[i][entry % 3] - black);
    for (int color = 0; color < 3; color++)
      rgb[color] = MAX (rgb[color], 0);
    srgb_to_lab (rgb, lab);
    total += ciede2000 (lab, samples->lab[i]);
  }
  vertex->error = total / samples->count;
}

static Vertex
move_towards (const Samples *samples, const Vertex *from, const Vertex *to, double share)
{
  Vertex moved;

  for (int i = 0; i < UNKNOWNS; i++)
    moved.at[i] = from->at[i] + share * (to->at[i] - from->at[i]);
  evaluate (samples, &moved);
  return moved;
}

static void
sort_vertices (Vertex *simplex, int count)
{
  for (int i = 1; i < count; i++) {
    const Vertex vertex = simplex[i];
    int place = i;

    for (; place > 0 && simplex[place - 1].error > vertex.error; place--)
      simplex[place] = simplex[place - 1];
    simplex[place] = vertex;
  }
}

/* The simplex has n + 1 vertices, best first. */
static void
improve (const Samples *samples, Vertex *simplex, int n)
{
  Vertex centre = { 0 }, *worst = &simplex[n];

  for (int i = 0; i < n * UNKNOWNS; i++)
    centre.at[i % UNKNOWNS] += simplex[i / UNKNOWNS].at[i % UNKNOWNS] / n;

  const Vertex mirrored = move_towards (samples, worst, &centre, 2);
  if (mirrored.error < simplex[0].error) {
    const Vertex further = move_towards (samples, worst, &centre, 3);
    *worst = further.error < mirrored.error ? further : mirrored;
    return;
  }
  if (mirrored.error < simplex[n - 1].error) {
    *worst = mirrored;
    return;
  }

  const Vertex nearer = move_towards (samples, worst, &centre, 0.5);
  if (nearer.error < worst->error) {
    *worst = nearer;
    return;
  }
  for (int i = 1; i <= n; i++)
    simplex[i] = move_towards (samples, &simplex[i], &simplex[0], 0.5);
}

/* Varies the first `n` unknowns. */
static Vertex
search (const Samples *samples, Vertex start, int n)
{
  Vertex simplex[UNKNOWNS + 1];

  for (int i = 0; i <= n; i++) {
    simplex[i] = start;
    if (i > 0)
      simplex[i].at[i - 1] -= 0.2;
    evaluate (samples, &simplex[i]);
  }
  sort_vertices (simplex, n + 1);
  for (int step = 0; step < SEARCH_STEPS && simplex[n].error - simplex[0].error > 1e-5; step++) {
    improve (samples, simplex, n);
    sort_vertices (simplex, n + 1);
  }
  return simplex[0];
}

static gboolean
gather (const ChartPatches *patches, Samples *samples)
{
  *samples = (Samples){ .darkest = 1 };
  for (int i = 0; i < CHART_PATCHES; i++) {
    const gboolean is_grey = i >= FIRST_GREY && i <= LAST_GREY;

    if (patches->is_clipped[i])
      continue;
    for (int color = 0; color < 3; color++) {
      samples->rgb[samples->count][color] = patches->rgb[i][color];
      samples->lab[samples->count][color] = colorchecker_lab[i][color];
      samples->grey[color] += is_grey ? patches->rgb[i][color] : 0;
      samples->darkest = CLAMP (patches->rgb[i][color], 0, samples->darkest);
    }
    samples->reflectance += is_grey ? pow ((colorchecker_lab[i][0] + 16) / 116, 3) : 0;
    samples->n_greys += is_grey;
    samples->count++;
  }
  return samples->grey[0] > 0 && samples->grey[1] > 0 && samples->grey[2] > 0;
}

static Vertex
search_well (const Samples *samples, Vertex start, int n)
{
  for (int i = 0; i < SEARCHES; i++)
    start = search (samples, start, n);
  return start;
}

gboolean
chart_fit (const ChartPatches *patches, gboolean lacks_black, ChartFit *fit)
{
  Samples samples;
  double gains[3];

  if (!gather (patches, &samples))
    return FALSE;

  Vertex best = search_well (&samples, (Vertex){ 0 }, BLACK);
  if (lacks_black) {
    const Vertex lowered = search_well (&samples, (Vertex){ .at[BLACK] = 0.7 }, UNKNOWNS);
    best = lowered.error < CLEARLY_BETTER (best.error) ? lowered : best;
  }
  fit->error_before = search (&samples, (Vertex){ .at[BLACK] = best.at[BLACK] }, 1).error;
  fit->error_after = best.error;
  fit->black = to_levels (&samples, best.at, gains);
  fit->red_gain = gains[0] / gains[1];
  fit->blue_gain = gains[2] / gains[1];
  to_matrix (best.at, fit->matrix);
  return TRUE;
}
