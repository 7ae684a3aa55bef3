#include "dngenc-tiff.h"

#include <stdio.h>
#include <string.h>

static tmsize_t
read_bytes (thandle_t handle, void *bytes, tmsize_t n)
{
  MemoryTiff *file = handle;

  if (n < 0 || file->position >= file->size)
    return 0;
  n = MIN ((gsize) n, file->size - file->position);
  memcpy (bytes, file->data + file->position, n);
  file->position += n;
  return n;
}

static tmsize_t
write_bytes (thandle_t handle, void *bytes, tmsize_t n)
{
  MemoryTiff *file = handle;

  if (file->position > file->capacity || (gsize) n > file->capacity - file->position)
    return -1;
  if (file->position > file->size)
    memset (file->data + file->size, 0, file->position - file->size);
  memcpy (file->data + file->position, bytes, n);
  file->position += n;
  file->size = MAX (file->size, file->position);
  return n;
}

static toff_t
seek (thandle_t handle, toff_t offset, int whence)
{
  MemoryTiff *file = handle;

  file->position =
      offset + (whence == SEEK_CUR ? file->position : (whence == SEEK_END ? file->size : 0));
  return file->position;
}

static int
close_nothing (thandle_t handle)
{
  return 0;
}

static toff_t
get_size (thandle_t handle)
{
  return ((MemoryTiff *) handle)->size;
}

static int
map (thandle_t handle, void **data, toff_t *size)
{
  *data = ((MemoryTiff *) handle)->data;
  *size = get_size (handle);
  return 1;
}

static int keep_message (TIFF *tiff, void *handle, const char *module, const char *format,
    va_list arguments) G_GNUC_PRINTF (4, 0);

static int
keep_message (TIFF *tiff, void *handle, const char *module, const char *format, va_list arguments)
{
  MemoryTiff *file = handle;

  if (file && !*file->message)
    g_vsnprintf (file->message, sizeof file->message, format, arguments);
  return 1;
}

static gboolean
open_as (MemoryTiff *file, const char *mode)
{
  TIFFOpenOptions *options = TIFFOpenOptionsAlloc ();

  TIFFOpenOptionsSetErrorHandlerExtR (options, keep_message, file);
  TIFFOpenOptionsSetWarningHandlerExtR (options, keep_message, NULL);
  file->tiff = TIFFClientOpenExt ("DNG", mode, file, read_bytes, write_bytes, seek, close_nothing,
      get_size, map, NULL, options);
  TIFFOpenOptionsFree (options);
  return file->tiff != NULL;
}

gboolean
memory_tiff_open_to_read (MemoryTiff *file, const guint8 *data, gsize size)
{
  *file = (MemoryTiff){ .data = (guint8 *) data, .size = size };
  return open_as (file, "r");
}

gboolean
memory_tiff_open_to_write (MemoryTiff *file, guint8 *data, gsize capacity)
{
  *file = (MemoryTiff){ .capacity = capacity };
  file->data = data;
  return open_as (file, "w");
}

void
memory_tiff_close (MemoryTiff *file)
{
  g_clear_pointer (&file->tiff, TIFFClose);
}
