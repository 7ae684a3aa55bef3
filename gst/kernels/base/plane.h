/* One plane of samples. Kernels get them native-endian, and aligned to their size, unless
 * they say that they read planes as stored. */
#pragma once

#include <glib.h>
#include <string.h>

typedef struct {
  guint8 *data;
  gsize stride; /* bytes */
  int width, height;
  int sample_bytes; /* 1, 2 or 4 */
  gboolean swapped; /* in the other byte order; only in a plane as stored */
} RawPlane;

/* Picks among the functions that each-sample-size.h made. */
#define RAW_FOR_SAMPLE_SIZE(name, sample_bytes) \
  ((sample_bytes) == 1 ? name##_8 : (sample_bytes) == 2 ? name##_16 : name##_32)

#define RAW_N_SAMPLE_SIZES 3

/* Where a table of kernels has those for samples of 1, 2 or 4 bytes. */
static inline int
raw_size_index (int sample_bytes)
{
  return sample_bytes / 2;
}

static inline gpointer
raw_plane_row (const RawPlane *plane, int y)
{
  return plane->data + plane->stride * y;
}

/* For sparse access; loops over whole rows belong in a template. */
static inline guint32
raw_plane_get (const RawPlane *plane, int x, int y)
{
  gconstpointer row = raw_plane_row (plane, y);

  if (plane->sample_bytes == 2)
    return ((const guint16 *) row)[x];
  return plane->sample_bytes == 1 ? ((const guint8 *) row)[x] : ((const guint32 *) row)[x];
}

static inline void
raw_plane_set (const RawPlane *plane, int x, int y, guint32 sample)
{
  gpointer row = raw_plane_row (plane, y);

  if (plane->sample_bytes == 2)
    ((guint16 *) row)[x] = sample;
  else if (plane->sample_bytes == 1)
    ((guint8 *) row)[x] = sample;
  else
    ((guint32 *) row)[x] = sample;
}

static inline RawPlane
raw_plane_window (const RawPlane *plane, int x, int y, int width, int height)
{
  return (RawPlane){ plane->data + plane->stride * y + (gsize) x * plane->sample_bytes,
    plane->stride, width, height, plane->sample_bytes, plane->swapped };
}

static inline gboolean
raw_plane_is_aligned (const RawPlane *plane)
{
  return ((guintptr) plane->data | plane->stride) % plane->sample_bytes == 0;
}

/* As raw_plane_get (), for a plane as stored. */
static inline guint32
raw_plane_get_stored (const RawPlane *plane, int x, int y)
{
  const guint8 *bytes = (const guint8 *) raw_plane_row (plane, y) + (gsize) x * plane->sample_bytes;
  guint16 word;
  guint32 wide;

  if (plane->sample_bytes == 1)
    return *bytes;
  if (plane->sample_bytes == 2) {
    memcpy (&word, bytes, sizeof word);
    return plane->swapped ? GUINT16_SWAP_LE_BE (word) : word;
  }
  memcpy (&wide, bytes, sizeof wide);
  return plane->swapped ? GUINT32_SWAP_LE_BE (wide) : wide;
}

static inline gboolean
raw_plane_is_native (const RawPlane *plane)
{
  return !plane->swapped && raw_plane_is_aligned (plane);
}

/* Gives `n` native, aligned samples of a plane as stored: its own, or else a copy in `room`. */
gconstpointer raw_plane_read (const RawPlane *plane, int x, int y, int n, gpointer room);

/* Copies rows of any alignment, reversing each sample's bytes if `swap`. The planes may be one. */
void raw_plane_copy (const RawPlane *dest, const RawPlane *src, gboolean swap);
