#include "darkness.h"

#include <math.h>

#define STRIP_SAMPLES 48
#define PICTURE_SAMPLES 192
#define LEAST_PICTURE 16 /* pixels, each way */
#define SIGMAS 4
#define MAD_TO_SIGMA 1.4826
#define IQR_TO_SIGMA 0.7413

enum {
  LEFT,
  RIGHT,
  TOP,
  BOTTOM,
  N_SIDES
};

/* Of a region's green or mono samples, in sensor codes. */
typedef struct {
  double low, median; /* `low` is the 5th percentile */
  double spread; /* a robust standard deviation */
  double noise; /* the same of neighbours' differences, which gradients do not enter */
} Region;

typedef struct {
  const RawFrame *frame;
  int widths[N_SIDES];
  Region sides[N_SIDES], picture;
  double level, stated;
  double slack; /* by how much black may differ across a sensor, beyond its noise */
} Scene;

static void
insert_sorted (guint32 *values, int n, guint32 value)
{
  for (; n > 0 && values[n - 1] > value; n--)
    values[n] = values[n - 1];
  values[n] = value;
}

static Region
survey (const RawFrame *frame, int left, int top, int width, int height, int n)
{
  const RawFormat *format = &frame->format;
  const gboolean down = height >= LEAST_PICTURE;
  const double code = 1u << format->shift;
  guint32 values[PICTURE_SAMPLES] = { 0 }, steps[PICTURE_SAMPLES] = { 0 };

  for (int i = 0; i < n; i++) {
    int x, y;

    /* Three pixels along are left for the step to green and for the neighbour. */
    raw_sparse_position (width - 3 * !down, height - 3 * down, i, n, &x, &y);
    x += left;
    y += top;
    if (format->kind == RAW_KIND_BAYER && raw_format_color_at (format, 0, x, y) % 3 == 0)
      *(down ? &y : &x) += 1;

    const guint32 value = raw_plane_get_stored (&frame->planes[0], x, y);
    const guint32 next = raw_plane_get_stored (&frame->planes[0], x + 2 * !down, y + 2 * down);
    insert_sorted (values, i, value);
    insert_sorted (steps, i, MAX (value, next) - MIN (value, next));
  }

  const guint32 low = values[n / 20], median = values[n / 2], step = steps[n / 2];
  const guint32 quartile_range = values[3 * n / 4] - values[n / 4];
  return (Region){ low / code, median / code, quartile_range * IQR_TO_SIGMA / code,
    step * MAD_TO_SIGMA / G_SQRT2 / code };
}

/* The strip that lies `inset` pixels from an edge. */
static Region
survey_strip (const RawFrame *frame, int side, int inset, int thickness)
{
  const int width = frame->format.width, height = frame->format.height;
  const int across = side == LEFT || side == RIGHT ? width : height;

  thickness = MIN (thickness, across - inset);

  const int start = side == LEFT || side == TOP ? inset : across - inset - thickness;
  return side == LEFT || side == RIGHT ? survey (frame, start, 0, thickness, height, STRIP_SAMPLES)
                                       : survey (frame, 0, start, width, thickness, STRIP_SAMPLES);
}

static gboolean
exceeds (const Scene *scene, double difference, double sigma)
{
  return difference > SIGMAS * sigma + scene->slack;
}

/* A margin at the measured level, with a step up to the picture, is what a lit sensor shows. */
static gboolean
has_step (const Scene *scene)
{
  for (int i = 0; i < N_SIDES; i++) {
    const Region *side = &scene->sides[i];

    if (scene->widths[i] && !exceeds (scene, fabs (side->median - scene->level), side->spread) &&
        exceeds (scene,
            survey_strip (scene->frame, i, scene->widths[i], scene->widths[i]).median -
                side->median,
            side->spread))
      return TRUE;
  }
  return FALSE;
}

/* Light that leaks into a margin stays far below the picture's. */
static gboolean
has_lit_side (const Scene *scene)
{
  const double light = scene->picture.median - scene->level;
  double sigma = INFINITY, brightest = 0;

  for (int i = 0; i < N_SIDES; i++) {
    if (scene->widths[i]) {
      sigma = MIN (sigma, scene->sides[i].spread);
      brightest = MAX (brightest, scene->sides[i].median - scene->level);
    }
  }
  return exceeds (scene, light, sigma) && exceeds (scene, brightest, sigma) &&
      brightest > light / 4;
}

/* After a flip or a turn, the true margin lies at another edge. Zeros there are padding, unless
 * black is known to be 0. */
static gboolean
has_darker_edge (const Scene *scene)
{
  int thickness = G_MAXINT;

  for (int i = 0; i < N_SIDES; i++)
    thickness = scene->widths[i] ? MIN (thickness, scene->widths[i]) : thickness;
  for (int i = 0; i < N_SIDES; i++) {
    const Region edge =
        scene->widths[i] ? scene->sides[i] : survey_strip (scene->frame, i, 0, thickness);

    if ((edge.median > 0 || scene->stated == 0) &&
        exceeds (scene, scene->level - edge.median, edge.spread))
      return TRUE;
  }
  return FALSE;
}

/* No picture is darker than black; and margins that vary while the picture is lit are part of it.
 */
static gboolean
looks_like_picture (const Scene *scene)
{
  const Region *picture = &scene->picture;
  gboolean all_brighter = TRUE, all_uneven = TRUE;

  for (int i = 0; i < N_SIDES; i++) {
    const Region *side = &scene->sides[i];
    /* Only the picture's is sure to include row noise. */
    const double noise = MAX (side->noise, picture->noise);

    if (!scene->widths[i])
      continue;
    all_brighter &= exceeds (scene, side->low - picture->low, noise);
    all_uneven &= exceeds (scene, 2 * side->spread, side->noise) &&
        exceeds (scene, fabs (picture->median - side->median), noise);
  }
  return all_brighter || all_uneven;
}

gboolean
black_margins_are_dark (
    const RawFrame *frame, const RawMargins *margins, double level, double stated)
{
  const int width = frame->format.width - margins->left - margins->right;
  const int height = frame->format.height - margins->top - margins->bottom;
  Scene scene = { frame, { margins->left, margins->right, margins->top, margins->bottom },
    .level = level, .stated = stated, .slack = 2 + level / 16 };

  if (width < LEAST_PICTURE || height < LEAST_PICTURE)
    return TRUE;
  /* A border that some element has filled in. */
  if (level == 0 && stated > scene.slack)
    return FALSE;
  for (int i = 0; i < N_SIDES; i++) {
    if (scene.widths[i])
      scene.sides[i] = survey_strip (frame, i, 0, scene.widths[i]);
  }
  scene.picture = survey (frame, margins->left, margins->top, width, height, PICTURE_SAMPLES);
  if (has_lit_side (&scene))
    return FALSE;
  if (has_step (&scene))
    return TRUE;
  /* Only its level tells an evenly lit frame from a capped lens. */
  return level - MAX (stated, 0) <= raw_format_max_code (&frame->format) / 4.0 &&
      !has_darker_edge (&scene) && !looks_like_picture (&scene);
}
