#include "core/driver.h"

#include <math.h>
#include <string.h>

typedef struct {
  ImagerFrame frame;
  ImagerCaptureBuffer *buffer;
  guint8 *memory;
} Frame;

static int
count_planes (const ImagerFormat *format)
{
  return format->color == IMAGER_COLOR_RGB ? 3 : 1;
}

static Frame *
frame_new (const ImagerFormat *format)
{
  Frame *self = g_new0 (Frame, 1);

  self->frame.format = *format;
  self->frame.exposure_us = self->frame.gain = self->frame.black_level = NAN;
  self->frame.duration_ns = llround (NS_PER_S / format->rate_hz);
  return self;
}

ImagerFrame *
imager_frame_wrap (const ImagerFormat *format, ImagerCaptureBuffer *buffer)
{
  Frame *self = frame_new (format);

  self->buffer = buffer;
  self->frame.pixels =
      (ImagerPixels){ { buffer->data }, { buffer->stride }, buffer->sample_bytes, buffer->shift };
  self->frame.scarce = buffer->scarce;
  return &self->frame;
}

ImagerFrame *
imager_frame_allocate (const ImagerFormat *format, GError **error)
{
  Frame *self = frame_new (format);
  ImagerPixels *pixels = &self->frame.pixels;

  pixels->sample_bytes = format->bits > 8 ? 2 : 1;

  gsize stride = ((gsize) format->width * pixels->sample_bytes + 3) & ~(gsize) 3;
  gsize plane_size = stride * format->height;

  self->memory = g_try_malloc (plane_size * count_planes (format));
  if (!self->memory) {
    imager_frame_free (&self->frame);
    imager_fail_for_memory (error, format->width, format->height);
    return NULL;
  }
  for (int plane = 0; plane < count_planes (format); plane++) {
    pixels->planes[plane] = self->memory + plane * plane_size;
    pixels->strides[plane] = stride;
    for (int y = 0; y < format->height; y++)
      memset (pixels->planes[plane] + (y + 1) * stride - 4, 0, 4); /* the padding */
  }
  return &self->frame;
}

void
imager_frame_free (ImagerFrame *frame)
{
  Frame *self = (Frame *) frame;

  if (!self)
    return;
  if (self->buffer)
    self->buffer->release (self->buffer);
  g_free (self->memory);
  g_free (self);
}

static inline guint
load_sample (const guint8 *row, int x, int sample_bytes)
{
  guint16 word;

  if (sample_bytes == 1)
    return row[x];
  memcpy (&word, row + 2 * x, sizeof word);
  return word;
}

guint
imager_frame_get_code (const ImagerFrame *frame, int plane, int x, int y)
{
  const ImagerPixels *pixels = &frame->pixels;

  g_return_val_if_fail (plane >= 0 && plane < count_planes (&frame->format), 0);
  g_return_val_if_fail (x >= 0 && x < frame->format.width && y >= 0 && y < frame->format.height, 0);

  guint sample =
      load_sample (pixels->planes[plane] + y * pixels->strides[plane], x, pixels->sample_bytes);
  return (sample >> pixels->shift) & ((1U << frame->format.bits) - 1);
}

/* The layouts come by value, so that the compiler sees them stay fixed and vectorises the loops. */
static void
convert_row (const guint8 *restrict in, ImagerPixels from, guint8 *restrict out, ImagerPixels to,
    int width, guint mask)
{
  for (int x = 0; x < width; x++) {
    guint16 word = ((load_sample (in, x, from.sample_bytes) >> from.shift) & mask) << to.shift;

    if (to.sample_bytes == 1) {
      out[x] = word;
    } else {
      word = to.swapped ? (guint16) (word << 8 | word >> 8) : word;
      memcpy (out + 2 * x, &word, sizeof word);
    }
  }
}

void
imager_frame_copy (const ImagerFrame *frame, const ImagerPixels *target)
{
  const ImagerPixels *source = &frame->pixels;

  g_return_if_fail (frame->format.bits + target->shift <= 8 * target->sample_bytes);
  for (int plane = 0; plane < count_planes (&frame->format); plane++) {
    for (int y = 0; y < frame->format.height; y++)
      convert_row (source->planes[plane] + y * source->strides[plane], *source,
          target->planes[plane] + y * target->strides[plane], *target, frame->format.width,
          (1U << frame->format.bits) - 1);
  }
}
