/* Tables of numbers, as editors and spreadsheets write them. docs/files.md has the rules. */
#pragma once

#include "file-error.h"

#define TEXT_TABLE_MAX_COLUMNS 3
#define TEXT_TABLE_MAX_ROWS (1u << 22)
#define TEXT_TABLE_MAX_LINE_BYTES (1u << 16)

typedef struct {
  guint line; /* from 1 */
  guint8 n_values;
  guint8 may_be_one_number; /* as 1,5 may, which is given as two */
  double values[TEXT_TABLE_MAX_COLUMNS]; /* finite */
} TextRow;

/* An array of TextRow, maybe empty. `names` holds a regular expression for each of two
 * columns: where a header row has both, rows hold just these. Errors name the file and the line.
 * `heading`, unless NULL, gets the start of the titles and comments above the first row. */
GArray *text_table_load (
    const char *path, const char *const names[2], char **heading, GError **error);

/* Sets "PATH, line N: ..." and gives FALSE. */
gboolean text_table_fail (GError **error, const char *path, guint line, const char *format, ...)
    G_GNUC_PRINTF (4, 5);
