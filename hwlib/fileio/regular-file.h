/* Opening and replacing the files that users name. Errors name the file. */
#pragma once

#include <stdio.h>

#include "file-error.h"

typedef struct {
  FILE *stream;
  guint64 size_bytes;
} RegularFile;

/* For reading. Refuses a folder, a pipe or a device without opening it, so it never waits. */
gboolean regular_file_open (RegularFile *file, const char *path, GError **error);
void regular_file_close (RegularFile *file);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (RegularFile, regular_file_close)

/* The first `size` bytes, followed by a zero. */
char *regular_file_read (RegularFile *file, const char *path, gsize size, GError **error);

/* Atomic: after a failure or a crash the earlier file is whole. Its permissions stay, and so does a
 * symbolic link to it. Refuses to replace a folder, a pipe or a device. */
gboolean regular_file_replace (const char *path, const char *bytes, gsize size, GError **error);
