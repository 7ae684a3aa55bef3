/* Mode 1 of the Raspberry Pi 5's compression, which Linux describes under
 * V4L2_PIX_FMT_PISP_COMP1_RGGB. A block is two 32-bit words: its even samples, then its odd ones.
 */
#include <string.h>

#include "unpack-private.h"

/* By the two lowest bits of a word. Past the knee, levels are two steps apart. */
static const struct {
  int step, knee;
} quantisers[4] = { { 16, 320 }, { 64, G_MAXINT16 }, { 128, G_MAXINT16 }, { 256, 94 } };

/* The inner two are a minimum and a difference. The outer two are relative to their neighbours. */
static void
read_deltas (guint32 word, int levels[4])
{
  const gboolean is_coarse = word % 4 == 2;
  const int least = word >> 2 & 511, difference = (int) (word >> 11 & 127) - 64;
  const gboolean is_bright = is_coarse && least >= 384;
  const int highest_base = is_coarse ? 384 : G_MAXINT;

  levels[1] = is_bright ? least : least + MAX (-difference, 0);
  levels[2] = is_bright ? 448 + difference : least + MAX (difference, 0);
  levels[0] = CLAMP (levels[1] - 64, 0, highest_base) + (int) (word >> 18 & 127);
  levels[3] = CLAMP (levels[2] - 64, 0, highest_base) + (int) (word >> 25);
}

/* Two of 176 levels in 15 bits. */
static void
read_pair (int field, int levels[2])
{
  levels[0] = field / 2816 * 16 + field % 16;
  levels[1] = field % 2816 / 16;
}

void
unpack_pisp (const guint8 *in, guint8 *out, guint width)
{
  for (gsize block = 0; block < width; block += PISP_BLOCK) {
    guint16 samples[PISP_BLOCK];

    for (gsize phase = 0; phase < 2; phase++) {
      guint32 word;
      int levels[4];

      memcpy (&word, in + block + 4 * phase, sizeof word);
      word = GUINT32_FROM_LE (word);
      if (word % 4 == 3) {
        read_pair (word >> 2 & 0x7fff, levels);
        read_pair (word >> 17, levels + 2);
      } else {
        read_deltas (word, levels);
      }
      for (gsize i = 0; i < 4; i++) {
        const int steps = levels[i] + MAX (levels[i] - quantisers[word % 4].knee, 0);
        const int sample = MIN (steps * quantisers[word % 4].step + PISP_OFFSET, G_MAXUINT16);
        samples[2 * i + phase] = GUINT16_TO_LE (sample);
      }
    }
    memcpy (out + 2 * block, samples, 2 * MIN (width - block, PISP_BLOCK));
  }
}
