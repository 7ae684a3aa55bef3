/* Whole text files. Errors name the file. */
#pragma once

#include "file-error.h"

#define TEXT_FILE_MAX_BYTES (64u << 20)

/* Reads UTF-8, or UTF-16 with a byte order mark, and gives UTF-8 without one. */
char *text_file_read (const char *path, GError **error);

/* Replaces the file atomically: after a failure or a crash the earlier one is whole. */
gboolean text_file_write (const char *path, const char *text, GError **error);
