/* Takes each strip of a band through the kernels, row by row. */
#include "band.h"

/* The limit of red and blue looks one pixel further than the demosaic, and so does chroma. */
#define MIRRORED_PIXELS (DIRECTIONAL_REACH + 2)

G_STATIC_ASSERT (MIRRORED_PIXELS <= 2 * STRIP_MARGIN_PAIRS);

typedef struct {
  DevelopBand band;
  const FixedRecipe *fixed;
  Strip *strip;
  DeepRows *deep;
  DevelopSource window; /* the strip, for the stages in floats */
  int x, pixels; /* of the output */
  int next_input_row, next_chroma_row;
} Pass;

static int
left_edge (const Pass *self)
{
  return self->x - 2 * STRIP_MARGIN_PAIRS;
}

static inline void
mirror_samples (guint8 *samples, int sample_bytes, int left, int first, int end, int width)
{
  for (int x = first; x < end; x++)
    memcpy (samples + (gssize) (x - left) * sample_bytes,
        samples + (gssize) (develop_reflect (x, width) - left) * sample_bytes, sample_bytes);
}

/* `samples` holds the part of a row that lies in the frame, from column `left` on. */
static inline void
mirror_ends (guint8 *samples, int sample_bytes, int left, int end, int width)
{
  mirror_samples (samples, sample_bytes, left, MAX (left, -MIRRORED_PIXELS), 0, width);
  mirror_samples (samples, sample_bytes, left, width, MIN (end, width + MIRRORED_PIXELS), width);
}

/* The frame's own samples if it has them all, else a copy that is mirrored at its edges. */
static const guint8 *
gather_samples (const Pass *self, const RawPlane *plane, int y)
{
  const int left = left_edge (self), end = left + 2 * self->strip->pairs;
  const int width = self->band.source->width, bytes = plane->sample_bytes;
  const int first = MAX (left, 0), count = MIN (end, width) - first;
  const RawPlane inside = raw_plane_window (plane, first, y, count, 1);
  guint8 *copy = (guint8 *) self->strip->samples;

  if (!plane->swapped && count == end - left)
    return inside.data;
  raw_plane_copy (&(RawPlane){ copy + (gssize) (first - left) * bytes, 0, count, 1, bytes },
      &inside, plane->swapped);
  if (bytes == 1)
    mirror_ends (copy, 1, left, end, width);
  else if (bytes == 2)
    mirror_ends (copy, 2, left, end, width);
  else
    mirror_ends (copy, 4, left, end, width);
  return copy;
}

static void
load_plane (const Pass *self, int index, int y, const int sites[2], guint16 *even, guint16 *odd)
{
  const DevelopSource *source = self->band.source;
  const RawPlane *plane = &source->planes[index];
  const FixedLevels *levels = &self->fixed->levels;
  const guint8 *next = raw_plane_row (plane, MIN (y + 2, source->height - 1));
  const StripInput input = { gather_samples (self, plane, y), plane->sample_bytes, source->shift,
    FALSE, { &levels->sites[sites[0]], &levels->sites[sites[1]] },
    next + (gssize) MAX (left_edge (self), 0) * plane->sample_bytes };

  self->band.kernels->load (levels, &input, (guint16 *[]){ even, odd }, self->strip->pairs);
}

/* Red and blue get the room that the greens beside them leave. A white highlight has none up to its
 * very edge, so it gets no coloured fringe. */
static void
load_bayer (const Pass *self, int y, guint16 *even, guint16 *odd)
{
  const DevelopSource *source = self->band.source;
  const int row = develop_reflect (y, source->height), cx = strip_color_column (self->strip, row);
  const int sites[] = { develop_source_site_at (source, 0, row),
    develop_source_site_at (source, source->width > 1, row) };
  const guint16 *green = cx ? even : odd;

  load_plane (self, 0, row, sites, even, odd);
  if (self->band.recipe->levels.vivid_room > 0 && source->width > 1)
    self->band.kernels->limit (&self->fixed->levels, cx ? odd : even,
        (const guint16 *[]){ green + cx - 1, green + cx }, self->strip->pairs);
}

static void
demosaic_row (Pass *self, int y)
{
  const RawDevelopKernels *kernels = self->band.kernels;
  const DemosaicMethod method = self->band.recipe->demosaic;
  Strip *strip = self->strip;

  if (method == DEMOSAIC_NONE) {
    load_bayer (self, y, strip->rgb[0][0], strip->rgb[0][1]);
    for (int color = 1; color < DEVELOP_COLORS; color++)
      memcpy (strip->rgb[color], strip->rgb[0], sizeof strip->rgb[0]);
    return;
  }
  for (; self->next_input_row <= y + demosaic_reach (method); self->next_input_row++) {
    const int row = self->next_input_row, cx = strip_color_column (strip, row);
    BayerRow *levels = STRIP_ROW (strip->levels, row);

    load_bayer (self, row, cx ? levels->green : levels->color, cx ? levels->color : levels->green);
    if (method == DEMOSAIC_DIRECTIONAL)
      kernels->find_directions (strip, self->fixed, row);
  }
  (method == DEMOSAIC_DIRECTIONAL ? kernels->directional : kernels->bilinear) (
      strip, self->fixed, y);
}

static void
start_in_floats (Pass *self, int first_row)
{
  const DevelopSource *source = self->band.source;
  const int left = MAX (left_edge (self), 0);

  self->window = *source;
  self->window.width = MIN (left_edge (self) + 2 * self->strip->pairs, source->width) - left;
  for (int i = 0; i < (source->kind == DEVELOP_SOURCE_PLANAR ? DEVELOP_COLORS : 1); i++)
    self->window.planes[i] =
        raw_plane_window (&source->planes[i], left, 0, self->window.width, source->height);
  self->deep->columns_before = left;
  self->deep->columns_after = source->width - left - self->window.width;
  deep_demosaic_start (&self->deep->demosaic, self->band.recipe, &self->window, first_row);
}

static void
demosaic_row_in_floats (const Pass *self)
{
  const FixedLevels *levels = &self->fixed->levels;
  const int outside = MAX (-left_edge (self), 0);
  float *const *rows = self->deep->rgb;

  self->band.kernels->deep_demosaic (&self->deep->demosaic,
      (float *[]){ rows[0] + outside, rows[1] + outside, rows[2] + outside });
  for (int color = 0; color < DEVELOP_COLORS; color++) {
    const guint8 *light = (const guint8 *) rows[color];
    const StripInput input = { light, sizeof (float), 0, TRUE, { &levels->light, &levels->light },
      light };
    HalfRow *halves = self->strip->rgb[color];

    if (outside > 0)
      rows[color][outside - 1] = rows[color][outside + 1];
    self->band.kernels->load (
        levels, &input, (guint16 *[]){ halves[0], halves[1] }, self->strip->pairs);
  }
}

/* By way of a 16-bit row. Chroma needs one pixel more on each side. */
static void
show_row_in_floats (const Pass *self, int y)
{
  const DevelopBand *band = &self->band;
  const int colors = self->fixed->colors_out, channels = colors > 1 ? 4 : 1;
  guint16 words[2 * STRIP_PAIRS * 4];
  const DevelopTarget row = { (guint8 *) words, 0,
    colors > 1 ? DEVELOP_LAYOUT_RGBA16_LE : DEVELOP_LAYOUT_GRAY16_LE };

  if (band->source->kind == DEVELOP_SOURCE_BAYER)
    band->kernels->deep_demosaic (&self->deep->demosaic, self->deep->rgb);
  band->kernels->deep_row (self->deep, band->recipe, &self->window, &row, y);
  for (int x = self->x - 1; x <= self->x + self->pixels; x++) {
    const int from = develop_reflect (x, band->source->width) - self->deep->columns_before;
    const int to = x - left_edge (self);

    for (int color = 0; color < colors; color++)
      self->strip->rgb[color][to % 2][to / 2] =
          (GUINT16_FROM_LE (words[from * channels + color]) * (FIXED_WHITE + 1u)) >> 16;
  }
}

static void
load_planes (const Pass *self, int y)
{
  static const int sites[DEVELOP_COLORS][2] = { { 0, 0 }, { 1, 1 }, { 3, 3 } };
  HalfRow (*rgb)[2] = self->strip->rgb;
  const int colors = self->fixed->colors_in > 1 ? DEVELOP_COLORS : 1;

  for (int color = 0; color < colors; color++)
    load_plane (self, color, y, sites[color], rgb[color][0], rgb[color][1]);
  for (int odd = 0; odd < 2 && colors > 1; odd++) {
    const guint16 *const greens[] = { rgb[DEVELOP_GREEN][odd], rgb[DEVELOP_GREEN][odd] };

    for (int color = DEVELOP_RED; color <= DEVELOP_BLUE; color += DEVELOP_BLUE)
      self->band.kernels->limit (&self->fixed->levels, rgb[color][odd], greens, self->strip->pairs);
  }
}

/* The strips go from left to right, so each may spill over into the next. */
static StripOutput
output_at (const Pass *self, guint8 *data, gssize stride_bytes, int y, int pixel_bytes, int shift)
{
  const int x = self->x >> shift, width = (self->band.source->width + shift) >> shift;

  return (StripOutput){ data + y * stride_bytes + (gssize) x * pixel_bytes,
    (self->pixels + shift) >> shift, width - x };
}

static int
pixel_bytes_of (DevelopLayout layout)
{
  return layout == DEVELOP_LAYOUT_RGBA8 ? 4 : layout == DEVELOP_LAYOUT_RGB8 ? 3 : 1;
}

static StripOutput
output_row (const Pass *self, int y)
{
  const DevelopTarget *target = self->band.target;

  return output_at (
      self, target->data, target->stride_bytes, y, pixel_bytes_of (target->layout), 0);
}

static inline void
prefetch (const guint8 *row, int first_byte, int end_byte)
{
  for (int at = first_byte; at < end_byte; at += CACHE_LINE_BYTES)
    __builtin_prefetch (row + at, 1);
}

/* Meanwhile it fetches the output row into the cache. All of that at once would stall. */
static void
show_row (Pass *self, int y, const StripOutput *output)
{
  const DevelopBand *band = &self->band;
  const int bytes = output->pixels * pixel_bytes_of (band->target->layout);

  prefetch (output->data, 0, bytes / 3);
  if (self->fixed->demosaics_in_floats)
    demosaic_row_in_floats (self);
  else if (band->source->kind == DEVELOP_SOURCE_BAYER)
    demosaic_row (self, y);
  else
    load_planes (self, y);
  prefetch (output->data, bytes / 3, 2 * bytes / 3);
  if (self->fixed->tone_grid)
    band->kernels->map_tones (self->strip, self->fixed, tone_grid_row_of (y, band->source->height));
  else
    band->kernels->expose (self->strip, self->fixed);
  prefetch (output->data, 2 * bytes / 3, bytes);
  band->kernels->display (self->strip, self->fixed);
}

/* The rows whose mean is a row of chroma, from the top down. */
typedef struct {
  int of[4];
} ChromaRows;

static ChromaRows
rows_of_chroma (const DevelopBand *band, int chroma_row)
{
  const int last = band->source->height - 1, y = 2 * chroma_row, below = MIN (y + 1, last);
  const int upper = y - (chroma_row & 1), lower = upper + 2 <= last ? upper + 2 : upper;

  switch (band->target->yuv.rows) {
    case DEVELOP_CHROMA_ON_EVEN_ROWS:
      return (ChromaRows){ { MAX (y - 1, 0), y, y, below } };
    case DEVELOP_CHROMA_BY_FIELD:
      return (ChromaRows){ { upper, upper, lower, lower } };
    default:
      return (ChromaRows){ { y, y, below, below } };
  }
}

/* Writes the rows of chroma that row y completes. */
static void
write_chroma (Pass *self, int y)
{
  const DevelopBand *band = &self->band;
  const DevelopYuv *yuv = &band->target->yuv;
  const int pixel_bytes = yuv->is_interleaved ? 2 : 1;
  /* Two fields of an odd number of rows each end with a row of chroma. */
  const int end_row = band->end_row +
      (yuv->rows == DEVELOP_CHROMA_BY_FIELD && band->end_row == band->source->height &&
          band->end_row % 4 == 2);

  band->kernels->keep_chroma (self->strip, self->fixed, yuv->is_cosited, y);
  for (; 2 * self->next_chroma_row < end_row; self->next_chroma_row++) {
    const int row = self->next_chroma_row;
    const ChromaRows rows = rows_of_chroma (band, row);
    StripOutput planes[2];

    if (rows.of[3] > y)
      return;
    for (int i = 0; i < (yuv->is_interleaved ? 1 : 2); i++) {
      planes[i] = output_at (self, yuv->chroma[i], yuv->stride_bytes[i], row, pixel_bytes, 1);
      prefetch (planes[i].data + yuv->stride_bytes[i], 0, planes[i].pixels * pixel_bytes);
    }
    band->kernels->pack_chroma (
        self->strip, self->fixed, rows.of, &planes[0], yuv->is_interleaved ? NULL : &planes[1]);
  }
}

static void
place_in_grid (const Pass *self)
{
  const float scale = STRIP_GRID_COLUMN * (TONE_COLUMNS - 1) / (float) self->band.source->width;

  for (int i = 0; i < 2 * self->strip->pairs; i++)
    self->strip->grid_x[i & 1][i / 2] =
        (guint16) within (((float) (left_edge (self) + i) + 0.5f) * scale + 0.5f, 0, G_MAXINT16);
}

static void
run_strip (Pass *self)
{
  const DevelopBand *band = &self->band;
  const gboolean has_chroma = band->target->layout == DEVELOP_LAYOUT_YUV420;
  int first = band->first_row, end = band->end_row;

  if (has_chroma) {
    first = MIN (first, rows_of_chroma (band, first / 2).of[0]);
    end = MAX (end, rows_of_chroma (band, (end - 1) / 2).of[3] + 1);
  }
  if (self->fixed->tone_grid)
    place_in_grid (self);
  if (self->fixed->demosaics_in_floats || self->fixed->is_all_in_floats)
    start_in_floats (self, first);
  self->next_input_row = first - demosaic_reach (band->recipe->demosaic);
  self->next_chroma_row = band->first_row / 2;
  for (int y = first; y < end; y++) {
    const StripOutput output = output_row (self, y);

    if (self->fixed->is_all_in_floats)
      show_row_in_floats (self, y);
    else
      show_row (self, y, &output);
    if (y >= band->first_row && y < band->end_row)
      band->kernels->pack (self->strip, self->fixed, band->target, &output);
    if (has_chroma)
      write_chroma (self, y);
  }
}

void
develop_band_fixed (const DevelopBand *band, const FixedRecipe *fixed, Strip *strip, DeepRows *deep)
{
  const DevelopSource *source = band->source;
  Pass pass = { *band, fixed, strip, deep };

  strip->color_column = (source->red_x ^ source->red_y) & 1;
  strip->red_row = source->red_y;
  for (; pass.x < source->width; pass.x += 2 * STRIP_OUTPUT_PAIRS) {
    pass.pixels = MIN (source->width - pass.x, 2 * STRIP_OUTPUT_PAIRS);
    strip->pairs = ((pass.pixels + 1) / 2 + 2 * STRIP_MARGIN_PAIRS + STRIP_BLOCK_PAIRS - 1) &
        -STRIP_BLOCK_PAIRS;
    run_strip (&pass);
  }
}
