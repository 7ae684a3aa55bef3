#include "dngenc-tags.h"

#include <math.h>

#include "common/frame-meta.h"
#include "common/raw-stamp.h"
#include "kernels/linearize/linearize.h"
#include "text/curve.h"

#define MAX_TABLE_ENTRIES 65535 /* libtiff's limit; readers repeat the last entry */
#define SURVEY_POINTS 4096
#define MAX_GUESSED_GAIN 4

enum {
  TOP,
  LEFT,
  BOTTOM,
  RIGHT
};

typedef struct {
  const RawFrame *frame;
  GstBuffer *meta; /* up to date, unlike the frame's own */
  double black[4], white; /* sensor codes */
} Source;

void
dng_tags_clear (DngTags *tags)
{
  g_clear_pointer (&tags->table, g_array_unref);
}

static double
code_at (const RawFrame *frame, int x, int y)
{
  return ldexp (raw_plane_get_stored (&frame->planes[0], x, y), -frame->format.shift);
}

static void
add_masked (DngTags *tags, int top, int left, int bottom, int right)
{
  if (top < bottom && left < right)
    memcpy (tags->masked[tags->n_masked++], (guint32[]){ top, left, bottom, right },
        sizeof *tags->masked);
}

static void
describe_areas (DngTags *tags, const RawFormat *format, RawMargins black)
{
  const int step = raw_format_color_step (format);
  const int bottom = format->height - black.bottom, right = format->width - black.right;
  /* Readers differ on where the colour pattern starts, unless the corner is even. */
  const int top = GST_ROUND_UP_N (black.top, step), left = GST_ROUND_UP_N (black.left, step);

  tags->active[TOP] = top < bottom ? top : top - step;
  tags->active[LEFT] = left < right ? left : left - step;
  tags->active[BOTTOM] = bottom;
  tags->active[RIGHT] = right;
  black.top = MIN (black.top, (int) tags->active[TOP]);
  black.left = MIN (black.left, (int) tags->active[LEFT]);
  add_masked (tags, 0, 0, black.top, format->width);
  add_masked (tags, black.top, 0, bottom, black.left);
  add_masked (tags, black.top, right, bottom, format->width);
  add_masked (tags, bottom, 0, format->height, format->width);
}

static void
measure_black (Source *source, const DngTags *tags)
{
  double sums[4] = { 0 }, counts[4] = { 0 }, sum = 0, count = 0;

  for (int i = 0; i < tags->n_masked; i++) {
    const guint32 *area = tags->masked[i];

    for (guint y = area[TOP]; y < area[BOTTOM]; y++) {
      for (guint x = area[LEFT]; x < area[RIGHT]; x++) {
        const int color = raw_format_color_at (&source->frame->format, 0, x, y);

        sums[color] += code_at (source->frame, x, y);
        counts[color]++;
      }
    }
  }
  for (int i = 0; i < 4; i++) {
    sum += sums[i];
    count += counts[i];
  }
  for (int i = 0; i < 4; i++)
    source->black[i] = counts[i] > 0 ? sums[i] / counts[i] : sum / fmax (count, 1);
}

static void
find_levels (Source *source, const DngTags *tags, const GArray *curve)
{
  const double max_code = raw_format_max_code (&source->frame->format);
  double white = curve ? curve_point (curve, curve->len - 1)->code : max_code;

  frame_meta_get_double (source->meta, FRAME_META_WHITE_LEVEL, &white);
  source->white = white >= 1 ? fmin (round (white), max_code) : max_code;
  if (!frame_meta_get_black_levels (source->meta, source->black))
    measure_black (source, tags);
  for (int i = 0; i < 4; i++)
    source->black[i] = CLAMP (source->black[i], 0, source->white - 1);
}

static double
evaluate (const GArray *curve, double code)
{
  G_STATIC_ASSERT (sizeof (RawKnot) == sizeof (CurvePoint));
  return raw_knots_evaluate ((gconstpointer) curve->data, curve->len, code);
}

/* The table keeps the curve's own values if they fill 16 bits well enough, and is fitted otherwise.
 * A pedestal keeps the noise below black, which would tint the shadows if it were cut off. */
static void
make_table (DngTags *tags, const GArray *curve, double per_code, double black[4], double *white)
{
  const double bottom = fmin (evaluate (curve, 0), 0), top = fmax (evaluate (curve, *white), 1e-6);
  const double span = top - fmax (bottom, -top);
  const double scale = span >= *white / 2 && span < G_MAXUINT16 ? 1 : (G_MAXUINT16 - 1) / span;
  const double pedestal = ceil ((span - top) * scale);
  const guint n_entries = MIN (*white * per_code + 1, MAX_TABLE_ENTRIES);

  tags->table = g_array_sized_new (FALSE, FALSE, sizeof (guint16), n_entries);
  for (guint i = 0; i < n_entries; i++) {
    const double level = round (pedestal + scale * evaluate (curve, i / per_code));
    const guint16 entry = CLAMP (level, 0, G_MAXUINT16);

    g_array_append_val (tags->table, entry);
  }
  *white = MAX (g_array_index (tags->table, guint16, n_entries - 1), 1);
  for (int i = 0; i < 4; i++)
    black[i] = fmin (fmax (pedestal + scale * evaluate (curve, black[i]), 0), *white - 1);
}

static void
describe_levels (DngTags *tags, const Source *source, const GArray *curve, int dropped_bits)
{
  const RawFormat *format = &source->frame->format;
  const double per_code = exp2 (format->shift - dropped_bits);
  double black[4], white = source->white * (curve ? 1 : per_code);

  for (int i = 0; i < 4; i++)
    black[i] = source->black[i] * (curve ? 1 : per_code);
  if (curve)
    make_table (tags, curve, per_code, black, &white);
  tags->white = white;
  for (int i = 0; i < 4; i++)
    tags->black[i] = black[raw_format_color_at (format, 0, i & 1, i >> 1)];
}

/* The light at a 2x2 cell as R, G, B. FALSE if any of it is clipped. */
static gboolean
read_cell (const Source *source, const GArray *curve, int x, int y, double light[3])
{
  light[0] = light[1] = light[2] = 0;
  for (int i = 0; i < 4; i++) {
    const int color = raw_format_color_at (&source->frame->format, 0, i & 1, i >> 1);
    const double code = code_at (source->frame, x + (i & 1), y + (i >> 1));
    const double black = source->black[color];

    if (code >= source->white)
      return FALSE;
    light[(color + 1) / 2] +=
        curve ? evaluate (curve, code) - evaluate (curve, black) : code - black;
  }
  light[1] /= 2;
  return TRUE;
}

/* Grey world. A frame that is flat, dark or of one strong colour says nothing about the light. */
static void
guess_balance (DngBalance *balance, const Source *source, const GArray *curve, const guint32 *area)
{
  const int columns = (area[RIGHT] - area[LEFT]) / 2, rows = (area[BOTTOM] - area[TOP]) / 2;
  double sums[3] = { 0 }, squares = 0, n = 0, light[3];

  for (int i = 0; i < SURVEY_POINTS && columns > 0 && rows > 0; i++) {
    int x, y;

    raw_sparse_position (columns, rows, i, SURVEY_POINTS, &x, &y);
    if (!read_cell (source, curve, area[LEFT] + 2 * x, area[TOP] + 2 * y, light))
      continue;
    for (int c = 0; c < 3; c++)
      sums[c] += light[c];
    squares += light[1] * light[1];
    n++;
  }

  const double least = fmin (sums[0], sums[2]), most = fmax (sums[0], sums[2]), green = sums[1];
  const double dark = curve ? 0 : source->white / 1000;
  if (green > n * dark && squares * n > 1.01 * green * green && least * MAX_GUESSED_GAIN > green &&
      most < green * MAX_GUESSED_GAIN)
    *balance = (DngBalance){ TRUE, green / sums[0], green / sums[2] };
}

/* FALSE, with `inverse` left alone, if the matrix is too near to singular for a DNG's rationals. */
static gboolean
invert (const double m[9], double inverse[9])
{
  double cofactors[9], determinant = 0;

  for (int i = 0; i < 9; i++) {
    const int r1 = (i / 3 + 1) % 3 * 3, r2 = (i / 3 + 2) % 3 * 3, c1 = (i + 1) % 3,
              c2 = (i + 2) % 3;

    cofactors[i] = m[r1 + c1] * m[r2 + c2] - m[r1 + c2] * m[r2 + c1];
  }
  for (int i = 0; i < 3; i++)
    determinant += m[i] * cofactors[i];
  if (!(fabs (determinant) > 1e-3 && fabs (determinant) < 1e6))
    return FALSE;
  for (int i = 0; i < 9; i++)
    inverse[i] = cofactors[i % 3 * 3 + i / 3] / determinant;
  return TRUE;
}

/* The meta's matrix leads from balanced camera colours to sRGB. A DNG's leads from XYZ to the
 * camera's colours before the balance, here with the shot's light standing for D65. */
static void
describe_color (DngTags *tags, const Source *source, const GArray *curve, DngBalance *balance)
{
  static const double xyz_to_srgb[9] = { 3.2406, -1.5372, -0.4986, -0.9689, 1.8758, 0.0415, 0.0557,
    -0.2040, 1.0570 };
  double gains[3] = { 1, 1, 1 }, to_srgb[9], from_srgb[9] = { 1, 0, 0, 0, 1, 0, 0, 0, 1 };
  const gboolean is_stated = frame_meta_get_white_balance (source->meta, &gains[0], &gains[2]);

  for (int i = 0; i < 3; i++)
    gains[i] = CLAMP (gains[i], 1e-3, 1e3);
  if (frame_meta_get_color_matrix (source->meta, to_srgb))
    invert (to_srgb, from_srgb);
  for (int i = 0; i < 9; i++) {
    for (int k = 0; k < 3; k++)
      tags->xyz_to_camera[i] +=
          from_srgb[i / 3 * 3 + k] * xyz_to_srgb[3 * k + i % 3] / gains[i / 3];
  }
  if (!is_stated) {
    if (!balance->is_found)
      guess_balance (balance, source, curve, tags->active);
    gains[0] = balance->is_found ? balance->red_gain : 1;
    gains[2] = balance->is_found ? balance->blue_gain : 1;
  }
  for (int i = 0; i < 3; i++)
    tags->neutral[i] = 1 / gains[i];
}

static gboolean
read_curve (GstBuffer *meta, GArray **curve, GError **error)
{
  const char *text = frame_meta_get_string (meta, FRAME_META_BREAKPOINTS);

  if (!text || !*text || (*curve = curve_parse (text, error)))
    return TRUE;
  g_prefix_error (error, "breakpoints in the frame's meta: ");
  return FALSE;
}

gboolean
dng_tags_describe (
    DngTags *tags, const RawFrame *frame, int dropped_bits, DngBalance *balance, GError **error)
{
  const RawFormat *format = &frame->format;
  g_autoptr (GstBuffer) meta = gst_buffer_new ();
  g_autoptr (GArray) curve = NULL;
  RawStamp now = raw_stamp_of (format), then = now;

  gst_buffer_copy_into (meta, frame->buffer, GST_BUFFER_COPY_META, 0, -1);
  raw_stamp_read (frame->buffer, &then);

  const RawMargins black =
      raw_stamp_has_stale_margins (&then, &now) ? (RawMargins){ 0 } : now.black;
  if (!raw_margins_check (&black, format, error) ||
      !raw_stamp_follow_depth (&meta, then, now, error) || !read_curve (meta, &curve, error))
    return FALSE;

  Source source = { frame, meta };
  describe_areas (tags, format, black);
  find_levels (&source, tags, curve);
  describe_levels (tags, &source, curve, dropped_bits);
  if (format->kind == RAW_KIND_BAYER)
    describe_color (tags, &source, curve, balance);
  frame_meta_get_double (meta, FRAME_META_EXPOSURE, &tags->exposure_us);
  return TRUE;
}
