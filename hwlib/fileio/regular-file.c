#include "regular-file.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <stdlib.h>

static gboolean
fail_with_errno (const char *path, GError **error)
{
  const int code = errno;

  g_set_error (
      error, G_FILE_ERROR, g_file_error_from_errno (code), "%s: %s", path, g_strerror (code));
  return FALSE;
}

static gboolean
check_kind (const char *path, mode_t mode, GError **error)
{
  if (S_ISREG (mode))
    return TRUE;
  g_set_error (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED, "%s is not a regular file, but %s",
      path, S_ISDIR (mode) ? "a folder" : "a pipe or a device");
  return FALSE;
}

gboolean
regular_file_open (RegularFile *file, const char *path, GError **error)
{
  GStatBuf status;

  *file = (RegularFile){ 0 };
  if (g_stat (path, &status) != 0)
    return fail_with_errno (path, error);
  if (!check_kind (path, status.st_mode, error))
    return FALSE;
  file->stream = g_fopen (path, "rbe");
  /* A save may have replaced the file meanwhile. */
  if (!file->stream || fstat (fileno (file->stream), &status) != 0)
    return fail_with_errno (path, error);
  file->size_bytes = status.st_size;
  return TRUE;
}

void
regular_file_close (RegularFile *file)
{
  g_clear_pointer (&file->stream, fclose);
}

char *
regular_file_read (RegularFile *file, const char *path, gsize size, GError **error)
{
  g_autofree char *bytes = g_try_malloc (size + 1);

  errno = bytes ? EIO : ENOMEM;
  if (!bytes || fseek (file->stream, 0, SEEK_SET) != 0 ||
      fread (bytes, 1, size, file->stream) != size) {
    fail_with_errno (path, error);
    return NULL;
  }
  bytes[size] = '\0';
  return g_steal_pointer (&bytes);
}

gboolean
regular_file_replace (const char *path, const char *bytes, gsize size, GError **error)
{
  const GFileSetContentsFlags flags = G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE;
  GStatBuf status;

  if (g_stat (path, &status) != 0)
    return g_file_set_contents_full (path, bytes, (gssize) size, flags, 0666, error);
  if (!check_kind (path, status.st_mode, error))
    return FALSE;

  g_autofree char *target = realpath (path, NULL);
  const int mode = (int) status.st_mode & 0777;
  if (!target)
    return fail_with_errno (path, error);
  if (!g_file_set_contents_full (target, bytes, (gssize) size, flags, mode, error))
    return FALSE;
  /* Brings back what the umask took. File systems without permissions refuse, which is no harm. */
  (void) g_chmod (target, mode);
  return TRUE;
}
