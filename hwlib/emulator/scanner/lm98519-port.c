/* The LM98519's pins and serial port (7.5.9 to 7.5.11). */
#include "emulator/scanner/lm98519.h"

#define WORD_BITS 15
#define WORD_READ 0x4000

static void
clock_in (EmuLm98519 *self, gboolean bit)
{
  int place = self->answer_end - ++self->shifted_bits;

  self->shifted = self->shifted << 1 | bit;
  self->levels[PIN_SDO] = place >= 0 && place < 8 && (self->answer >> place & 1);
}

/* The cycle that carries an answer is taken to be as long as the read command was. */
static void
end_cycle (EmuLm98519 *self)
{
  int bits = self->shifted_bits;
  guint8 reg = self->shifted >> 8 & 0x3f;

  self->shifted_bits = self->answer_end = 0;
  self->levels[PIN_SDO] = FALSE;
  if (bits == 0)
    return;
  if (!self->levels[PIN_RESET]) {
    emu_host_violation (self->parent.host, "serial command while RESETB is low");
  } else if (bits < WORD_BITS) {
    emu_host_violation (self->parent.host, "serial command of %d bits, not 15", bits);
  } else if (self->shifted & WORD_READ) {
    self->answer = self->r[reg];
    self->answer_end = bits;
  } else {
    emu_lm98519_write (self, reg, self->shifted & 0xff);
  }
}

static guint32
port_shift (EmuModel *model, guint32 out, guint bits)
{
  EmuLm98519 *self = (EmuLm98519 *) model;
  guint32 in = 0;

  while (bits-- > 0) {
    clock_in (self, out >> bits & 1);
    in = in << 1 | self->levels[PIN_SDO];
  }
  end_cycle (self);
  return self->parent.settings.minimal_bus ? 0 : in;
}

static void
port_drive_pin (EmuModel *model, int pin, gboolean level)
{
  EmuLm98519 *self = (EmuLm98519 *) model;

  emu_scanner_pass_pin_time (&self->parent);
  if (pin == PIN_SDO) {
    emu_host_violation (self->parent.host, "SDO is driven, which is an output");
    return;
  }
  if (self->levels[pin] == level)
    return;
  self->levels[pin] = level;
  if (pin == PIN_RESET) {
    self->shifted_bits = self->answer_end = 0;
    emu_lm98519_reset (self);
  } else if (pin == PIN_AGC) {
    emu_lm98519_follow_agc_pin (self);
  } else if (pin == PIN_SENB && level) {
    end_cycle (self);
  } else if (pin == PIN_SCLK && level && !self->levels[PIN_SENB]) {
    clock_in (self, self->levels[PIN_SDI]);
  }
}

/* The board pulls the active-low inputs up, against the chip's weak pull-downs. */
static gboolean
get_idle_level (int pin)
{
  return pin == PIN_RESET || pin == PIN_AGC || pin == PIN_SENB;
}

static gboolean
port_release_pin (EmuModel *model, int pin)
{
  if (pin != PIN_SDO)
    port_drive_pin (model, pin, get_idle_level (pin));
  return ((EmuLm98519 *) model)->levels[pin];
}

void
emu_lm98519_connect_port (EmuLm98519 *self)
{
  EmuModel *model = &self->parent.parent;

  model->shift = port_shift;
  model->drive_pin = port_drive_pin;
  model->release_pin = port_release_pin;
  for (int pin = 0; pin < PIN_COUNT; pin++)
    self->levels[pin] = get_idle_level (pin);
}
