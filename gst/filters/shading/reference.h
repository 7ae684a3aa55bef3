/* A dark or a white picture, in sensor codes with a fraction. Once shared, it does not change. */
#pragma once

#include "common/raw-format.h"

/* The least that counts in a reference of gains. */
#define SHADING_MIN_GAIN 0.01

typedef struct {
  RawFormat format; /* of the stream, but with the reference's own height */
  gboolean per_column; /* its rows repeat down the frame */
  gboolean captured; /* from the stream, not from a file */
  gboolean interpolated; /* from a table of another size, so it says nothing of single pixels */
  gboolean holds_gains; /* factors from a tuning file, in place of a white picture's codes */
  double black; /* the stream's level while it was captured, or its file's; -1 if not stated */
  float *codes; /* plane after plane */
} ShadingReference;

/* Filled with zeros. */
ShadingReference *shading_reference_new (const RawFormat *format, int height);
/* Gives NULL for NULL. */
ShadingReference *shading_reference_ref (ShadingReference *reference);
void shading_reference_unref (ShadingReference *reference);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (ShadingReference, shading_reference_unref)

/* One row for each line of the colour pattern. Samples far from a column's median, which is where
 * dust lies, are left out. `lines` holds the pattern at least once. */
ShadingReference *shading_reference_average_columns (const ShadingReference *lines);

double shading_reference_mean (const ShadingReference *reference);
gboolean shading_reference_fits (const ShadingReference *reference, const RawFormat *format);

static inline float *
shading_reference_row (const ShadingReference *reference, int plane, int y)
{
  const RawFormat *format = &reference->format;

  return reference->codes + ((gsize) plane * format->height + y % format->height) * format->width;
}

static inline gsize
shading_count_samples (const RawFormat *format)
{
  return (gsize) raw_format_n_planes (format) * format->width * format->height;
}
