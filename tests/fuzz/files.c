/* Pictures, tables and curves. */
#include <math.h>

#include "filters/shading/reference-file.h"
#include "fuzz.h"
#include "pnm/pnm.h"
#include "raw-file/tiff-tags.h"
#include "text/curve.h"
#include "text/defect-map.h"

/* The first byte chooses the stream that the reference is for. */
static void
load_reference (const char *name, const guint8 *data, gsize size)
{
  if (size == 0)
    return;

  const int depth = data[0] & 4 ? 20 : 12;
  const RawFormat format = { .kind = (data[0] & 3) % 3,
    .width = 2,
    .height = 2,
    .sample_bytes = depth > 16 ? 4 : 2,
    .bpp = depth,
    .depth = depth };
  GError *error = NULL;
  g_autoptr (ShadingReference) reference = shading_reference_load (
      fuzz_file (name, data + 1, size - 1), &format, (data[0] >> 3 & 3) % 3, FALSE, &error);

  if (!fuzz_outcome (reference != NULL, &error))
    return;
  for (gsize i = 0; i < shading_count_samples (&reference->format); i++)
    g_assert_true (reference->codes[i] >= 0 && reference->codes[i] <= (float) (1 << depth));
}

void
fuzz_pfm (const guint8 *data, gsize size)
{
  load_reference ("in.pfm", data, size);
}

void
fuzz_pnm (const guint8 *data, gsize size)
{
  if (size == 0)
    return;

  GError *error = NULL;
  g_autoptr (PnmImage) image = pnm_load (fuzz_file ("in.pgm", data + 1, size - 1), &error);
  if (!fuzz_outcome (image != NULL, &error))
    return;
  for (gsize i = 0; i < (gsize) image->width * image->height * image->channels; i++)
    g_assert_cmpuint (image->samples[i], <=, image->maxval);
  load_reference ("in.pgm", data, size);
}

static void
check_curve (const GArray *curve)
{
  GError *error = NULL;
  g_autoptr (GArray) inverse = curve_invert (curve, &error);

  g_free (curve_to_string (curve));
  fuzz_outcome (inverse != NULL, &error);
  g_assert_cmpuint (curve->len, >=, 2);
  g_assert_true (isfinite (curve_top (curve)));
  for (guint i = 1; i < curve->len; i++)
    g_assert_cmpfloat (curve_point (curve, i)->code, >, curve_point (curve, i - 1)->code);
}

void
fuzz_tables (const guint8 *data, gsize size)
{
  const char *path = fuzz_file ("in.txt", data, size);
  GError *error = NULL;

  g_autoptr (GArray) curve = curve_load (path, &(const char *){ NULL }, &error);
  if (fuzz_outcome (curve != NULL, &error))
    check_curve (curve);

  g_autoptr (GArray) map = defect_map_load (path, &error);
  if (!fuzz_outcome (map != NULL, &error))
    return;
  for (guint i = 0; i < map->len; i++) {
    const DefectPosition *defect = &g_array_index (map, DefectPosition, i);

    g_assert_true (MIN (defect->x, defect->y) >= DEFECT_MAP_ALL && MAX (defect->x, defect->y) >= 0);
  }
}

void
fuzz_breakpoints (const guint8 *data, gsize size)
{
  g_autofree char *text = fuzz_string (data, size);
  GError *error = NULL;
  g_autoptr (GArray) curve = curve_parse (text, &error);

  if (fuzz_outcome (curve != NULL, &error))
    check_curve (curve);
}

void
fuzz_tiff_tags (const guint8 *data, gsize size)
{
  static const guint wanted[] = { TAG_WIDTH, TAG_TILE_OFFSETS, TAG_BLACK_LEVEL, TAG_FRAME_RATE };
  TiffTags tags;
  int n, d;

  if (!tiff_tags_scan (&tags, data, size))
    return;
  g_assert_true (tags.end >= tags.tags_end && tags.tags_end >= 8);
  for (guint i = 0; i < G_N_ELEMENTS (wanted); i++) {
    TiffValues values = tiff_tags_get_shared (&tags, wanted[i]);

    for (guint32 j = 0; j <= values.count; j++)
      g_assert_true (isfinite (tiff_values_get (&values, j)));
    if (tiff_values_get_fraction (&values, &n, &d))
      g_assert_true (n > 0 && d > 0);
  }
}
