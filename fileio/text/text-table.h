/* Tables of numbers, as editors and spreadsheets write them. docs/files.md has the rules. */
#pragma once

#include "file-error.h"

#define TEXT_TABLE_MAX_COLUMNS 3
#define TEXT_TABLE_MAX_ROWS (1u << 20)

typedef struct {
  guint line; /* from 1 */
  guint n_values;
  double values[TEXT_TABLE_MAX_COLUMNS]; /* finite */
} TextRow;

/* An array of TextRow, maybe empty. Errors name the file and the line. */
GArray *text_table_load (const char *path, GError **error);

/* Sets "PATH, line N: ..." and gives FALSE. */
gboolean text_table_fail (GError **error, const char *path, guint line, const char *format, ...)
    G_GNUC_PRINTF (4, 5);
