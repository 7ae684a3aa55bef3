#include "packer.h"

guint32
packer_sample (const Packing *packing, int x, int y)
{
  return (guint32) (y * 1009 + x + 1) * 2654435761u >> (32 - packing->bits);
}

/* Where bit `b` of sample `i` lies, in bits from the start. */
static gsize
place (const Packing *packing, gsize i, int b)
{
  const int low = packing->bits - 8;
  const gsize group = packing->bits == 12 ? 2 : 4;

  switch (packing->pack) {
    case PACK_WORDS:
      return i * (packing->bits > 8 ? 16 : 8) + b;
    case PACK_GENICAM:
      return i * packing->bits + b;
    case PACK_GIGE:
      return i / 2 * 24 + (b >= low ? i % 2 * 16 + b - low : 8 + i % 2 * 4 + b);
    default:
      return i / group * group * packing->bits +
          (b >= low ? i % group * 8 + b - low : group * 8 + i % group * low + b);
  }
}

GstBuffer *
packer_pack (const Packing *packing)
{
  const gsize room = packing->offset + packing->size +
      (packing->stride + 2 * packing->width + 8) * packing->height;
  const int stored_bits =
      packing->pack == PACK_WORDS ? GST_ROUND_UP_8 (packing->bits) : packing->bits;
  guint8 *bytes = memset (g_malloc (room), 0xff, room);
  gsize end = packing->offset + packing->stride * packing->height;

  for (int y = 0; y < packing->height; y++) {
    for (int x = 0; x < packing->width; x++) {
      for (int b = 0; b < stored_bits; b++) {
        gsize at = 8 * (packing->offset + y * packing->stride) +
            place (packing, packing->stride ? x : y * packing->width + x, b);

        if (!(packer_sample (packing, x, y) >> b & 1))
          bytes[at / 8] &= ~(1 << at % 8);
        end = MAX (end, at / 8 + 1);
      }
    }
  }
  return gst_buffer_new_wrapped (bytes, packing->size ? packing->size : end);
}
