/* Lists of bad pixels, in the format of dcraw and RawTherapee: a GArray of DefectPosition. */
#pragma once

#include "file-error.h"

/* In a loaded map, as x: every column of the row; as y: every row of the column. dcraw skips such
 * a line, as it does any pixel outside the picture. */
#define DEFECT_MAP_ALL (-1)

typedef struct {
  int x, y;
} DefectPosition;

GArray *defect_map_load (const char *path, GError **error);

/* Replaces the file atomically. */
gboolean defect_map_save (const char *path, const GArray *defects, GError **error);
