#include "collector.h"

struct ShadingCollector {
  ShadingReference *picture; /* the lines so far, or the mean of the frames so far */
  gboolean per_column;
  int wanted, taken;
};

ShadingCollector *
shading_collector_new (const RawFormat *format, gboolean per_column, int count)
{
  ShadingCollector *self = g_new (ShadingCollector, 1);

  if (per_column)
    count = GST_ROUND_UP_N (count, raw_format_color_step (format));
  *self = (ShadingCollector){ shading_reference_new (format, per_column ? count : format->height),
    per_column, count };
  return self;
}

void
shading_collector_free (ShadingCollector *self)
{
  shading_reference_unref (self->picture);
  g_free (self);
}

/* Gives row `from` of the frame the share `weight` in row `to` of the picture. */
static void
blend_row (ShadingCollector *self, int to, const RawFrame *frame, int from, double weight)
{
  const double code = 1u << frame->format.shift, top = raw_format_max_code (&frame->format);

  for (int plane = 0; plane < frame->n_planes; plane++) {
    float *row = shading_reference_row (self->picture, plane, to);

    for (int x = 0; x < frame->format.width; x++)
      row[x] +=
          weight * (MIN (raw_plane_get (&frame->planes[plane], x, from) / code, top) - row[x]);
  }
}

ShadingReference *
shading_collector_add (ShadingCollector *self, const RawFrame *frame)
{
  const int height = frame->format.height, period = raw_format_color_step (&frame->format);

  if (self->per_column) {
    /* Each frame begins the colour pattern anew, so an odd last row is left out. */
    for (int y = 0; y < MAX (height - height % period, period) && self->taken < self->wanted; y++)
      blend_row (self, self->taken++, frame, y % height, 1);
  } else {
    self->taken++;
    for (int y = 0; y < height; y++)
      blend_row (self, y, frame, y, 1.0 / self->taken);
  }
  if (self->taken < self->wanted)
    return NULL;
  return self->per_column ? shading_reference_average_columns (self->picture)
                          : shading_reference_ref (self->picture);
}
