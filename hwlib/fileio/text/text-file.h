/* Whole text files. Errors name the file. */
#pragma once

#include "file-error.h"

#define TEXT_FILE_MAX_BYTES (64u << 20)

/* Reads UTF-8, UTF-16 or UTF-32, and gives what text_normalize () does. */
char *text_file_read (const char *path, GError **error);

/* Valid UTF-8 with LF line ends, plain spaces and minus signs, and no byte order mark. */
char *text_normalize (const char *text);

/* Cuts off the line at `*rest`, without its comment and outer blanks, and moves on. */
char *text_take_line (char **rest);

/* Replaces the file atomically: after a failure or a crash the earlier one is whole. */
gboolean text_file_write (const char *path, const char *text, GError **error);
