#include "known-defects.h"

void
known_defects_restart (KnownDefects *known, int width, int height)
{
  g_free (known->mask);
  *known = (KnownDefects){ width, height, NULL };
}

static void
add (KnownDefects *known, int x, int y)
{
  gsize bit = (gsize) y * known->width + x;

  if (!known->mask)
    known->mask = g_malloc0 (RAW_DEFECT_MASK_BYTES (known->width, known->height));
  known->mask[bit / 8] |= 1 << bit % 8;
}

guint
known_defects_add (KnownDefects *known, const GArray *map, guint first)
{
  guint outside = 0;

  for (guint i = first; i < map->len; i++) {
    const DefectPosition entry = g_array_index (map, DefectPosition, i);

    if (entry.x >= known->width || entry.y >= known->height) {
      outside++;
    } else if (entry.x == DEFECT_MAP_ALL) {
      for (int x = 0; x < known->width; x++)
        add (known, x, entry.y);
    } else if (entry.y == DEFECT_MAP_ALL) {
      for (int y = 0; y < known->height; y++)
        add (known, entry.x, y);
    } else {
      add (known, entry.x, entry.y);
    }
  }
  return outside;
}

GArray *
known_defects_list (const KnownDefects *known)
{
  const gsize width = known->width, bytes = known->mask ? (width * known->height + 7) / 8 : 0;
  GArray *positions = g_array_new (FALSE, FALSE, sizeof (DefectPosition));

  for (gsize i = 0; i < bytes; i++) {
    for (guint bits = known->mask[i]; bits; bits &= bits - 1) {
      const gsize bit = 8 * i + g_bit_nth_lsf (bits, -1);

      g_array_append_vals (positions, &(DefectPosition){ bit % width, bit / width }, 1);
    }
  }
  return positions;
}
