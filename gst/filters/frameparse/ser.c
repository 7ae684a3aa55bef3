#include "ser.h"

/* SER's numbers are not aligned. */
static guint32
read_number (const guint8 *bytes, int n_bytes, gboolean big_endian)
{
  guint32 number = 0;

  for (int i = 0; i < n_bytes; i++)
    number = number << 8 | bytes[big_endian ? i : n_bytes - 1 - i];
  return number;
}

#define SIGNATURE_BYTES 14
#define TICK_NS 100
#define MAX_TIMES (1u << 22)
#define MAX_TICKS ((guint64) 366 * 86400 * GST_SECOND / TICK_NS)

#define REFUSE(...) \
  (g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT, __VA_ARGS__), FALSE)

/* The 32-bit fields after the signature. */
enum {
  FIELD_COLOR = 1,
  FIELD_BYTE_ORDER,
  FIELD_WIDTH,
  FIELD_HEIGHT,
  FIELD_DEPTH,
  FIELD_COUNT,
  N_FIELDS
};

gboolean
ser_has_signature (const guint8 *data, gsize size)
{
  return memcmp (data, "LUCAM-RECORDER", MIN (size, SIGNATURE_BYTES)) == 0 ||
      memcmp (data, "INDI-RECORDER", MIN (size, SIGNATURE_BYTES - 1)) == 0;
}

static gboolean
check_fields (const guint32 *fields, GError **error)
{
  static const char *const mosaics[] = { "CYYM", "YCMY", "YMCY", "MYYC" };
  const guint32 color = fields[FIELD_COLOR];
  const guint32 width = fields[FIELD_WIDTH], height = fields[FIELD_HEIGHT];

  if (color == 100 || color == 101)
    return REFUSE ("The SER video holds %s pictures, not raw samples; record in a raw or mono "
                   "mode, or open it with ffmpeg",
        color == 100 ? "RGB" : "BGR");
  if (color >= 16 && color <= 19)
    return REFUSE ("The SER video has a %s mosaic; only mono and Bayer video can be read",
        mosaics[color - 16]);
  if (color != 0 && (color < 8 || color > 11))
    return REFUSE ("The SER header is damaged: there is no colour ID %u", color);
  if (width < 1 || height < 1 || width > RAW_MAX_SIZE || height > RAW_MAX_SIZE)
    return REFUSE ("The SER header says %ux%u, outside the limit of 1 to %d pixels each way", width,
        height, RAW_MAX_SIZE);
  if (fields[FIELD_DEPTH] < 1 || fields[FIELD_DEPTH] > 16)
    return REFUSE (
        "The SER header says %u bits, outside the limit of 1 to 16", fields[FIELD_DEPTH]);
  if (fields[FIELD_BYTE_ORDER] > 1 || fields[FIELD_COUNT] > G_MAXINT32)
    return REFUSE ("The SER header is damaged: its byte order is %u and its frame count %u",
        fields[FIELD_BYTE_ORDER], fields[FIELD_COUNT]);
  return TRUE;
}

Ser *
ser_new (const guint8 header[SER_HEADER_BYTES], guint64 offset, GError **error)
{
  static const int orders[] = { RAW_ORDER_RGGB, RAW_ORDER_GRBG, RAW_ORDER_GBRG, RAW_ORDER_BGGR };
  guint32 fields[N_FIELDS];

  for (gsize i = 0; i < N_FIELDS; i++)
    fields[i] = read_number (header + SIGNATURE_BYTES + 4 * i, 4, FALSE);
  if (!check_fields (fields, error))
    return NULL;

  Ser *self = g_new0 (Ser, 1);
  self->width = (int) fields[FIELD_WIDTH];
  self->height = (int) fields[FIELD_HEIGHT];
  self->order = fields[FIELD_COLOR] ? orders[fields[FIELD_COLOR] - 8] : PARSE_ORDER_MONO;
  self->bit_depth = (int) fields[FIELD_DEPTH];
  self->top_bit = self->bit_depth < 8 ? 8 : 0;
  /* The specification has 1 for little-endian. Capture programs write 0. */
  self->big_endian = fields[FIELD_BYTE_ORDER] == 1;
  self->count = fields[FIELD_COUNT];
  self->start = offset + SER_HEADER_BYTES;
  self->end = self->start +
      (guint64) self->width * self->height * unpack_sample_bytes (self->bit_depth) * self->count;
  return self;
}

void
ser_free (Ser *self)
{
  g_free (self->times);
  g_free (self);
}

/* Turns ticks into times from the first frame. A coarse clock gives several frames one tick. */
static gboolean
convert_ticks (guint64 *times, guint32 count)
{
  const guint64 first = GUINT64_FROM_LE (times[0]);
  guint64 last = first;

  for (guint32 i = 0; i < count; i++) {
    const guint64 ticks = GUINT64_FROM_LE (times[i]);

    if (ticks < last || ticks - first > MAX_TICKS)
      return FALSE;
    times[i] = i ? MAX ((ticks - first) * TICK_NS, times[i - 1] + 1) : 0;
    last = ticks;
  }
  return last > first;
}

const char *
ser_read_times (Ser *self, GstPad *sink)
{
  const gsize size = self->count * sizeof (guint64);
  g_autoptr (GstBuffer) trailer = NULL;

  if (self->count > MAX_TIMES)
    return "are over the limit of 4194304";
  if (self->count < 2 || self->end > G_MAXINT64 ||
      gst_pad_pull_range (sink, self->end, size, &trailer) != GST_FLOW_OK)
    return NULL;
  if (gst_buffer_get_size (trailer) < size)
    return "are cut short";

  g_autofree guint64 *times = g_new (guint64, self->count + 1);
  gst_buffer_extract (trailer, 0, times, size);
  if (!convert_ticks (times, self->count))
    return "do not run forwards, or span more than a year";

  const GstClockTime period = times[self->count - 1] / (self->count - 1);
  times[self->count] = times[self->count - 1] + period;
  gst_util_double_to_fraction (
      CLAMP ((double) GST_SECOND / (double) period, 1.0 / 86400, 1e6), &self->fps_n, &self->fps_d);
  self->times = g_steal_pointer (&times);
  return NULL;
}

/* Samples of 9 to 15 bits belong in the low bits, but some programs scale them to 16 bits. */
void
ser_check_alignment (Ser *self, const guint8 *frame)
{
  guint all_bits = 0;

  if (self->bit_depth <= 8 || self->bit_depth == 16)
    return;
  for (gsize i = 0; i < (gsize) self->width * self->height; i++)
    all_bits |= read_number (frame + 2 * i, 2, self->big_endian);
  if (all_bits >> self->bit_depth == 0)
    return;
  self->top_bit = 16;
  if (all_bits & 0xffffu >> self->bit_depth)
    self->bit_depth = 16;
}

gboolean
ser_complete (const Ser *self, ParseSettings *settings, GError **error)
{
  ParseSettings *s = settings;

  if ((s->width && s->width != self->width) || (s->height && s->height != self->height))
    return REFUSE ("width, height: the SER header says %dx%d, not %dx%d; leave them unset",
        self->width, self->height, s->width, s->height);
  if (unpack_is_packed (s->packing) || s->stride_bytes || s->header_bytes || s->trailer_bytes)
    return REFUSE ("packing, stride, frame-header, frame-trailer: SER video has plain words and "
                   "nothing between them; leave these unset");
  if (s->bit_depth && unpack_sample_bytes (s->bit_depth) != unpack_sample_bytes (self->bit_depth))
    return REFUSE ("bit-depth: %d does not suit SER video of %d bits; leave it unset", s->bit_depth,
        self->bit_depth);

  s->width = self->width;
  s->height = self->height;
  s->offset_bytes = self->start;
  s->bit_depth = s->bit_depth ? s->bit_depth : self->bit_depth;
  if (!s->order_is_set)
    s->order = self->order;
  if (!s->packing_is_set) {
    s->packing = self->big_endian ? UNPACK_BIG_ENDIAN : UNPACK_NONE;
    s->top_bit = self->top_bit;
  }
  if (!s->rate_is_set && self->times) {
    s->fps_n = self->fps_n;
    s->fps_d = self->fps_d;
    s->times = self->times;
    s->n_frames = self->count;
  }
  return TRUE;
}
