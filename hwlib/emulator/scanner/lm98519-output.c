/* What lies between the LM98519's ADCs and its data pins (7.5.3 to 7.5.8). */
#include "emulator/scanner/lm98519.h"

#include <string.h>

#define DR2 0x04
#define DR3 0x08

enum {
  FIXED,
  HORIZONTAL,
  VERTICAL,
  LATTICE
};

typedef struct {
  int mode, level, pitch, step;
  int unit; /* words a pixel */
} Pattern;

static int
get_gradation (const Pattern *pattern, gint64 position)
{
  int levels = pattern->step ? (ADC_MAX - pattern->level) / pattern->step + 1 : 1;

  return pattern->level + position / pattern->pitch % levels * pattern->step;
}

/* Draws one colour, a pitch at a time. */
static void
draw_color (const Pattern *pattern, gint64 line, guint16 *out, int count)
{
  int code = pattern->mode == VERTICAL ? get_gradation (pattern, line) : pattern->level;

  if (pattern->mode == LATTICE && line % pattern->pitch == 0)
    code = pattern->step;
  for (int start = 0; start < count; start += pattern->pitch * pattern->unit) {
    for (int x = start; x < MIN (start + pattern->pitch * pattern->unit, count); x++)
      out[3 * x] = pattern->mode == LATTICE && x < start + pattern->unit ? pattern->step : code;
    if (pattern->mode == HORIZONTAL)
      code = code + pattern->step > ADC_MAX ? pattern->level : code + pattern->step;
  }
}

static void
draw_pattern (const EmuLm98519 *self, guint16 *codes, int words)
{
  static const Pattern full_scale = { FIXED, ADC_MAX, G_MAXUINT8, 0, 1 };
  const guint8 *r = self->r;
  Pattern pattern = { r[TEST_PAT_CTL] >> 5 & 3, r[TESTPLVL_MSB] << 2 | r[TESTPLVL_LSB] >> 6,
    MAX (r[PATW], 1), r[PATS], emu_lm98519_get_count_unit (self) };
  EmuWords valid = emu_lm98519_get_valid_words (self);
  int selected = r[TEST_PAT_CTL] >> 3 & 3;

  memset (codes, 0, 3 * sizeof *codes * words);
  for (int color = 0; color < 3; color++) {
    gint64 line = self->state.pattern_line - color * r[LINE_INTVL];
    guint16 *out = codes + 3 * valid.start + color;

    if (selected && selected != color + 1)
      draw_color (&full_scale, 0, out, valid.end - valid.start);
    else if (line >= 0)
      draw_color (&pattern, line, out, valid.end - valid.start);
  }
}

/* Table 7, as a receiver latches it: the sample pulse is high in a pixel's last word. DR3 is the
 * same pulse in SH1, and is high in the other word in the other modes. */
static void
show_timing (const EmuLm98519 *self, guint16 *codes, int words)
{
  gboolean sh1 = (self->r[CLP_CONFIG] & CLP_SHP_SHD) && !(self->r[ANLG_CONFIG] & ANLG_CDS);
  int turns = emu_lm98519_get_turns (self);

  for (int x = 0; x < words; x++) {
    gboolean sampling = x % turns == turns - 1;

    codes[3 * x] =
        (codes[3 * x] & ~(DR2 | DR3)) | (sampling ? DR2 : 0) | (sampling == sh1 ? DR3 : 0);
  }
}

void
emu_lm98519_drive_outputs (EmuLm98519 *self, guint16 *codes, int words)
{
  const guint8 *r = self->r;

  if (r[TEST_PAT_CTL] & TEST_PATSW)
    draw_pattern (self, codes, words);
  for (int x = 0; (r[INTF_CONFIG] & INTF_SWAP) && x < words; x++) {
    guint16 red = codes[3 * x];

    codes[3 * x] = codes[3 * x + 2];
    codes[3 * x + 2] = red;
  }
  if (r[ANLG_CONFIG] & ANLG_MONITOR)
    show_timing (self, codes, words);
  for (int color = 0; color < 3; color++) {
    for (int x = 0; !(r[CONFIG5] >> color & 1) && x < words; x++)
      codes[3 * x + color] = 0;
  }
}
