/* Lists of bad pixels, in the format of dcraw and RawTherapee: a GArray of DefectPosition. */
#pragma once

#include "file-error.h"

typedef struct {
  int x, y;
} DefectPosition;

GArray *defect_map_load (const char *path, GError **error);

/* Replaces the file atomically. */
gboolean defect_map_save (const char *path, const GArray *defects, GError **error);
