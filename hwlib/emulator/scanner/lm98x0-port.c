/* NewLine, and the serial port that the LM9810 and LM9820 have on D2 to D0 (1.1). */
#include "emulator/scanner/lm98x0.h"

#define WORD_BITS 9
#define LATCH_CLOCKS 3

static gboolean
check_newline_is_high (EmuLm98x0 *self)
{
  const EmuScanner *board = &self->parent;

  /* A board that cannot be told to hold its lines keeps NewLine high while it makes none. */
  if (board->settings.minimal_bus ? !board->sensor : board->held && !board->in_line)
    return TRUE;
  emu_host_violation (self->parent.host, "D0 to D2 are driven while NewLine is low");
  return FALSE;
}

static void
take_word (EmuLm98x0 *self, guint32 word, int bits)
{
  if (bits < WORD_BITS)
    emu_host_violation (self->parent.host, "latch after %d bits of a word's 9", bits);
  else
    emu_lm98x0_write (self, word >> 6 & 7, word & 0x3f);
}

static guint32
port_shift (EmuModel *model, guint32 out, guint bits)
{
  EmuLm98x0 *self = (EmuLm98x0 *) model;

  if (check_newline_is_high (self))
    take_word (self, out, bits);
  return 0;
}

static double
get_mclks_since_latch (const EmuLm98x0 *self)
{
  return (self->parent.host->now_ns - self->latch_ns) * self->parent.settings.mclk_hz / 1e9;
}

static void
clock_rises (EmuLm98x0 *self)
{
  if (!self->driven[PIN_LATCH]) {
    emu_host_violation (self->parent.host, "SCLK rises while Latch floats");
  } else if (!self->levels[PIN_LATCH]) {
    self->shifted = self->shifted << 1 | self->levels[PIN_SDI];
    self->shifted_bits = MIN (self->shifted_bits + 1, WORD_BITS);
  } else if (++self->latch_clocks == LATCH_CLOCKS) {
    take_word (self, self->shifted, self->shifted_bits);
  }
}

static void
latch_falls (EmuLm98x0 *self)
{
  if (self->latch_clocks < LATCH_CLOCKS || get_mclks_since_latch (self) < LATCH_CLOCKS)
    emu_host_violation (self->parent.host, "Latch was high for less than 3 cycles of SCLK or MCLK");
  self->shifted_bits = 0;
}

static void
newline_falls (EmuLm98x0 *self)
{
  if (self->driven[PIN_SCLK] || self->driven[PIN_LATCH] || self->driven[PIN_SDI])
    emu_host_violation (self->parent.host, "NewLine falls while D0 to D2 are driven");
  else if (self->latch_ns && get_mclks_since_latch (self) < 3 * MCLKS_PER_CONVERSION)
    emu_host_violation (self->parent.host, "NewLine falls within 3 cycles of SampCLK of a latch");
}

static void
change_level (EmuLm98x0 *self, int pin, gboolean level)
{
  if (self->levels[pin] == level)
    return;
  self->levels[pin] = level;
  if (pin == PIN_NEWLINE) {
    if (!level)
      newline_falls (self);
    emu_scanner_hold (&self->parent, level);
  } else if (pin == PIN_SCLK && level) {
    clock_rises (self);
  } else if (pin == PIN_LATCH && level) {
    self->latch_clocks = 0;
    self->latch_ns = self->parent.host->now_ns;
  } else if (pin == PIN_LATCH) {
    latch_falls (self);
  }
}

static void
port_drive_pin (EmuModel *model, int pin, gboolean level)
{
  EmuLm98x0 *self = (EmuLm98x0 *) model;

  emu_scanner_pass_pin_time (&self->parent);
  if (pin != PIN_NEWLINE && !check_newline_is_high (self))
    return;
  self->driven[pin] = TRUE;
  change_level (self, pin, level);
}

static gboolean
port_release_pin (EmuModel *model, int pin)
{
  EmuLm98x0 *self = (EmuLm98x0 *) model;

  emu_scanner_pass_pin_time (&self->parent);
  self->driven[pin] = FALSE;
  change_level (self, pin, FALSE);
  return FALSE;
}

void
emu_lm98x0_connect_port (EmuLm98x0 *self)
{
  EmuModel *model = &self->parent.parent;

  model->shift = port_shift;
  model->drive_pin = port_drive_pin;
  model->release_pin = port_release_pin;
}
