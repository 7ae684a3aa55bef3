#include "defect-map.h"

#include <math.h>

#include "text-file.h"
#include "text-table.h"

static gboolean
is_coordinate (double value)
{
  return value >= 0 && value <= G_MAXINT && value == floor (value);
}

GArray *
defect_map_load (const char *path, GError **error)
{
  g_autoptr (GArray) rows = text_table_load (path, error);
  g_autoptr (GArray) defects = g_array_new (FALSE, FALSE, sizeof (DefectPosition));
  double offset = 0;

  if (!rows)
    return NULL;
  for (guint i = 0; i < rows->len; i++) {
    const TextRow *row = &g_array_index (rows, TextRow, i);
    double x = row->values[0] + offset, y = row->values[1] + offset;

    /* RawTherapee's files may start with a border width, to add to every coordinate. */
    if (i == 0 && row->n_values == 1 && rows->len > 1) {
      offset = row->values[0];
      continue;
    }
    if (row->n_values < 2 || !is_coordinate (x) || !is_coordinate (y)) {
      text_table_fail (
          error, path, row->line, "write \"column row [time]\", in whole numbers from 0");
      return NULL;
    }
    g_array_append_vals (defects, &(DefectPosition){ x, y }, 1);
  }
  return g_steal_pointer (&defects);
}

gboolean
defect_map_save (const char *path, const GArray *defects, GError **error)
{
  g_autoptr (GString) text = g_string_new ("# column row time\n");

  /* dcraw skips a line without a time; 0 means that the pixel has always been bad. */
  for (guint i = 0; i < defects->len; i++) {
    const DefectPosition *defect = &g_array_index (defects, DefectPosition, i);

    g_string_append_printf (text, "%d %d 0\n", defect->x, defect->y);
  }
  return text_file_write (path, text->str, error);
}
