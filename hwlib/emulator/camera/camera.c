/* The bus and the pins of the camera family. */
#include "emulator/camera/family.h"
#include "emulator/camera/sequencer.h"

#define ADDRESS_SADR_LOW 0x55
#define ADDRESS_SADR_HIGH 0x33
#define RESET_PULSE_MIN_NS 1000
#define SNAPSHOT_PULSE_MIN_CLOCKS 2
#define MCLK_MIN_HZ 12e6
#define MCLK_MAX_HZ 48e6

static const char *const pin_names[EMU_PIN_COUNT] = { "reset", "pdwn", "oe", "snapshot", "extsync",
  "irq" };

static gboolean
is_busy (const EmuCamera *self)
{
  return self->phase != EMU_PHASE_ASLEEP && self->host->now_ns < self->ready_ns;
}

static gboolean
camera_acknowledges (EmuModel *model, guint address)
{
  return ((EmuCamera *) model)->pins[EMU_PIN_RESET] &&
      (address == ADDRESS_SADR_LOW || address == ADDRESS_SADR_HIGH);
}

static guint8
camera_read (EmuModel *model, guint8 reg)
{
  EmuCamera *self = (EmuCamera *) model;
  guint8 value = self->registers.written[reg];

  if (reg == MCFG0 && is_busy (self))
    value |= MCFG0_POWER_UP_BUSY;
  if (self->chip->read_status)
    value |= self->chip->read_status (&self->registers, reg);
  return value;
}

static int
camera_find_pin (EmuModel *model, const char *name)
{
  const EmuCameraChip *chip = ((EmuCamera *) model)->chip;

  for (int pin = 0; pin < EMU_PIN_COUNT; pin++) {
    gboolean absent =
        (pin == EMU_PIN_OE && !chip->has_oe) || (pin == EMU_PIN_IRQ && !chip->has_irq);

    if (!absent && g_str_equal (name, pin_names[pin]))
      return pin;
  }
  return -1;
}

static void
camera_write (EmuModel *model, guint8 reg, guint8 value)
{
  EmuCamera *self = (EmuCamera *) model;

  if (is_busy (self)) {
    emu_host_violation (self->host, "write to %02Xh while PwrUpBusy is set", reg);
    return;
  }
  if (reg == self->chip->trigger_register && (value & self->chip->trigger_mask))
    emu_host_catch_up (self->host);
  self->chip->write (&self->registers, self->host, reg, value);
  emu_sequencer_follow_inputs (model);
}

static void
follow_reset_edge (EmuCamera *self, gboolean level)
{
  if (!level) {
    self->reset_since_ns = self->host->now_ns;
    emu_registers_reset (&self->registers, self->chip->registers);
  } else if (self->host->now_ns - self->reset_since_ns < RESET_PULSE_MIN_NS) {
    emu_host_violation (self->host, "the reset pulse is shorter than 1 us");
  }
}

static void
follow_snapshot_edge (EmuCamera *self, gboolean level)
{
  const EmuSnapshotSetup *snapshot = &self->setup.snapshot;
  double shortest_ns = 1e9 * SNAPSHOT_PULSE_MIN_CLOCKS / self->mclk_hz;

  if (snapshot->pin_enabled && level == snapshot->active_level) {
    emu_host_catch_up (self->host);
    self->pin_trigger = TRUE;
    self->pulse_since_ns = self->host->now_ns;
    return;
  }
  if (self->pulse_since_ns >= 0 && self->host->now_ns - self->pulse_since_ns < shortest_ns)
    emu_host_violation (self->host, "the snapshot pulse is shorter than 2 clocks of mclk");
  self->pulse_since_ns = -1;
}

static void
camera_drive_pin (EmuModel *model, int pin, gboolean level)
{
  EmuCamera *self = (EmuCamera *) model;

  if (pin == EMU_PIN_EXTSYNC || pin == EMU_PIN_IRQ) {
    emu_host_violation (self->host, "the host drives %s, which is an output", pin_names[pin]);
    return;
  }
  if (level == self->pins[pin])
    return;
  if (pin == EMU_PIN_RESET)
    follow_reset_edge (self, level);
  else if (pin == EMU_PIN_SNAPSHOT)
    follow_snapshot_edge (self, level);
  self->pins[pin] = level;
  emu_sequencer_follow_inputs (model);
}

static gboolean
camera_release_pin (EmuModel *model, int pin)
{
  EmuCamera *self = (EmuCamera *) model;
  const EmuSnapshotBits *state = &self->registers.snapshot;

  if (pin == EMU_PIN_EXTSYNC)
    return state->sync != self->setup.snapshot.extsync_active_low;
  if (pin == EMU_PIN_IRQ)
    return (state->trigger_flag || state->read_flag) != self->setup.snapshot.irq_active_low;
  /* resetb is pulled up, the other inputs down. */
  camera_drive_pin (model, pin, pin == EMU_PIN_RESET);
  return self->pins[pin];
}

static void
camera_free (EmuModel *model)
{
  emu_pixels_free (((EmuCamera *) model)->pixels);
  g_free (model);
}

EmuModel *
emu_camera_new (const EmuCameraChip *chip, EmuHost *host, const ImagerEmulatorSettings *settings,
    GError **error)
{
  if (!(settings->mclk_hz >= MCLK_MIN_HZ && settings->mclk_hz <= MCLK_MAX_HZ)) {
    g_set_error_literal (error, IMAGER_ERROR, IMAGER_ERROR_INVALID,
        "mclk: outside the chip's range; give 12000000 to 48000000 Hz");
    return NULL;
  }

  EmuPixels *pixels = emu_pixels_new (&chip->pixels, settings, error);

  if (!pixels)
    return NULL;

  EmuCamera *self = g_new0 (EmuCamera, 1);

  self->parent = (EmuModel){
    .run = emu_sequencer_run,
    .get_period = emu_sequencer_get_period,
    .follow_receiver = emu_sequencer_follow_inputs,
    .acknowledges = camera_acknowledges,
    .read = camera_read,
    .write = camera_write,
    .find_pin = camera_find_pin,
    .drive_pin = camera_drive_pin,
    .release_pin = camera_release_pin,
    .free = camera_free,
  };
  self->chip = chip;
  self->host = host;
  self->mclk_hz = settings->mclk_hz;
  self->pixels = pixels;
  self->pulse_since_ns = -1;
  self->pins[EMU_PIN_RESET] = TRUE;
  emu_registers_reset (&self->registers, chip->registers);
  emu_sequencer_follow_inputs (&self->parent);
  return &self->parent;
}
