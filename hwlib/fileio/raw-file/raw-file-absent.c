/* Stands in for raw-file.c in a build without LibRaw. */
#include "raw-file.h"

gboolean
raw_file_decode (RawFile *file, const guint8 *bytes, gsize size, RawFileFlags flags, GError **error)
{
  *file = (RawFile){ 0 };
  g_set_error_literal (error, FILEIO_ERROR, FILEIO_ERROR_MALFORMED,
      "This build reads no DNG or other camera raw file. Install LibRaw and build again");
  return FALSE;
}

void
raw_file_clear (RawFile *file)
{
}
