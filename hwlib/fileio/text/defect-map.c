#include "defect-map.h"

#include <math.h>

#include "text-file.h"
#include "text-table.h"

static gboolean
read_coordinate (double value, double offset, int *coordinate)
{
  const double moved = value + offset;

  *coordinate = DEFECT_MAP_ALL;
  if (value == DEFECT_MAP_ALL)
    return TRUE;
  if (moved < 0 || moved > G_MAXINT || moved != floor (moved))
    return FALSE;
  *coordinate = (int) moved;
  return TRUE;
}

GArray *
defect_map_load (const char *path, GError **error)
{
  static const char *const names[] = { "x|col|column", "y|row|line" };
  g_autoptr (GArray) rows = text_table_load (path, names, NULL, error);
  g_autoptr (GArray) defects = g_array_new (FALSE, FALSE, sizeof (DefectPosition));
  double offset = 0;

  if (!rows)
    return NULL;
  for (guint i = 0; i < rows->len; i++) {
    const TextRow *row = &g_array_index (rows, TextRow, i);
    DefectPosition defect;

    /* RawTherapee's files may start with a border width, to add to every coordinate. */
    if (i == 0 && row->n_values == 1 && rows->len > 1) {
      offset = row->values[0];
      continue;
    }
    if (row->n_values < 2 || !read_coordinate (row->values[0], offset, &defect.x) ||
        !read_coordinate (row->values[1], offset, &defect.y) || (defect.x < 0 && defect.y < 0)) {
      text_table_fail (error, path, row->line,
          "write \"column row [time]\", in whole numbers from 0; one of the two may be -1, for a "
          "whole row or column");
      return NULL;
    }
    g_array_append_val (defects, defect);
  }
  return g_steal_pointer (&defects);
}

gboolean
defect_map_save (const char *path, const GArray *defects, GError **error)
{
  g_autoptr (GString) text = g_string_new ("# column row time\n");

  if (defects->len > TEXT_TABLE_MAX_ROWS) {
    g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_TOO_LARGE,
        "%s: %u pixels are over the limit of %u, so the map could not be read again", path,
        defects->len, TEXT_TABLE_MAX_ROWS);
    return FALSE;
  }
  /* dcraw skips a line without a time; 0 means that the pixel has always been bad. */
  for (guint i = 0; i < defects->len; i++) {
    const DefectPosition *defect = &g_array_index (defects, DefectPosition, i);

    g_string_append_printf (text, "%d %d 0\n", defect->x, defect->y);
  }
  return text_file_write (path, text->str, error);
}
