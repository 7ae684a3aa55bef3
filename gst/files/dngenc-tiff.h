/* libtiff on a block of memory, with its messages kept off the terminal. */
#pragma once

#include <glib.h>
#include <tiffio.h>

typedef struct {
  TIFF *tiff;
  guint8 *data; /* the caller's */
  gsize size, capacity, position; /* a capacity of 0 forbids writing */
  char message[200]; /* libtiff's first error */
} MemoryTiff;

/* `file` must not move while it is open. */
gboolean memory_tiff_open_to_read (MemoryTiff *file, const guint8 *data, gsize size);
gboolean memory_tiff_open_to_write (MemoryTiff *file, guint8 *data, gsize capacity);
/* Does nothing to a zeroed or closed one. */
void memory_tiff_close (MemoryTiff *file);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (MemoryTiff, memory_tiff_close)
