#include "text-file.h"

#include <glib/gstdio.h>
#include <string.h>

static gboolean
check_size (const char *path, GError **error)
{
  GStatBuf status;

  /* Reading will say what is wrong with the path. */
  if (g_stat (path, &status) != 0)
    return TRUE;
  if (!S_ISREG (status.st_mode)) {
    g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED, "%s is not a regular file", path);
    return FALSE;
  }
  if (status.st_size > TEXT_FILE_MAX_BYTES) {
    g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_TOO_LARGE, "%s is over the limit of %u MiB",
        path, TEXT_FILE_MAX_BYTES >> 20);
    return FALSE;
  }
  return TRUE;
}

char *
text_file_read (const char *path, GError **error)
{
  g_autofree char *text = NULL;
  gsize size;

  if (!check_size (path, error) || !g_file_get_contents (path, &text, &size, error))
    return NULL;
  if (g_str_has_prefix (text, "\xff\xfe") || g_str_has_prefix (text, "\xfe\xff")) {
    g_autofree char *wide = g_steal_pointer (&text);

    text = g_convert (wide, size, "UTF-8", "UTF-16", NULL, &size, NULL);
  }
  if (!text || strlen (text) != size) {
    g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED,
        "%s is not a text file; save it as UTF-8", path);
    return NULL;
  }
  return g_utf8_make_valid (text + (g_str_has_prefix (text, "\xef\xbb\xbf") ? 3 : 0), -1);
}

gboolean
text_file_write (const char *path, const char *text, GError **error)
{
  return g_file_set_contents_full (
      path, text, -1, G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE, 0666, error);
}
