/* Power, pins and the row sequencer of the camera family. Sections are the KAC-9617's. */
#include "emulator/family.h"
#include "emulator/receiver.h"

#include <math.h>

#define ADDRESS_SADR_LOW 0x55
#define ADDRESS_SADR_HIGH 0x33
#define RESET_PULSE_MIN_NS 1000
#define MCLK_MIN_HZ 12e6
#define MCLK_MAX_HZ 48e6
#define HCLK_MIN_HZ 1e6
#define HCLK_MAX_HZ 14e6
#define SNAPSHOT_PULSE_MIN_CLOCKS 2

enum {
  PIN_RESET,
  PIN_PDWN,
  PIN_OE,
  PIN_SNAPSHOT,
  PIN_EXTSYNC,
  PIN_IRQ,
  PIN_COUNT,
};

static const char *const pin_names[] = { "reset", "pdwn", "oe", "snapshot", "extsync", "irq" };

/* One period: the frame delay, then the scan window's rows. */
typedef struct {
  gint64 start_ns, end_ns;
  double scan_row_ns;
  double exposure_s;
  EmuSpan scan;
  gboolean halve_rows;
  int next_row;

  /* From the first row on. */
  EmuFramer framer;
  const char *fault;
} Frame;

typedef struct {
  EmuModel parent;
  const EmuCameraChip *chip;
  EmuHost *host;
  double mclk_hz;
  EmuPixels *pixels;

  gboolean pins[PIN_COUNT];
  gint64 reset_since_ns;
  gboolean awake;
  gint64 ready_ns;

  EmuRegisters registers;
  EmuCameraSetup setup;
  const char *reported_fault;

  Frame frame;
  guint32 frame_count;
  double black_estimate;
  gboolean black_is_current; /* the filter has seen the frame before this one */
} Camera;

static const char *
find_family_fault (const Camera *self)
{
  const EmuCameraSetup *setup = &self->setup;
  const EmuFramer *framer = &setup->framer;
  double hclk_hz = self->mclk_hz / setup->clock_divider;

  if (hclk_hz < HCLK_MIN_HZ || hclk_hz > HCLK_MAX_HZ)
    return "Hclk is outside 1 to 14 MHz";
  if (setup->scan.first > setup->scan.last || setup->scan.last >= EMU_ROWS)
    return "the scan window is empty or leaves the array";
  if (framer->rows.first > framer->rows.last || framer->columns.first > framer->columns.last)
    return "the display window is empty";
  if (framer->rows.first < setup->scan.first || framer->rows.last > setup->scan.last ||
      framer->columns.last >= EMU_COLUMNS)
    return "the display window leaves the scan window";
  if (setup->integration_rows > setup->integration_limit_rows)
    return "the integration time is beyond its limit";
  return NULL;
}

static void
decode (Camera *self)
{
  self->setup = (EmuCameraSetup){ 0 };
  self->chip->decode (&self->registers, &self->setup);

  const char *fault = find_family_fault (self);

  if (fault)
    self->setup.fault = fault;
}

static gboolean
is_sending (const Camera *self)
{
  return self->awake && !self->setup.tri_state && !self->pins[PIN_OE] &&
      !self->setup.snapshot.freezes && !(self->setup.port & IMAGER_PORT_SLAVE);
}

static gboolean
is_busy (const Camera *self)
{
  return self->awake && self->host->now_ns < self->ready_ns;
}

/* Sections 5.4 and 5.5. */
static void
begin_period (Camera *self, gint64 start_ns)
{
  const EmuCameraSetup *setup = &self->setup;
  Frame *frame = &self->frame;

  if (self->chip->latch)
    self->chip->latch (&self->registers);
  decode (self);

  double row_ns = 1e9 * setup->row_clocks * setup->clock_divider / self->mclk_hz;
  double mode_factor = setup->framer.halve_rows ? 0.5 : 1;

  frame->scan.first = MIN (setup->scan.first, EMU_ROWS - 1);
  frame->scan.last = CLAMP (setup->scan.last, frame->scan.first, EMU_ROWS - 1);

  double rows = mode_factor * (frame->scan.last - frame->scan.first + 1) + setup->frame_delay_rows;
  double exposed_rows = setup->integration_rows ? MIN (setup->integration_rows, rows) : rows;

  frame->start_ns = start_ns;
  frame->end_ns = start_ns + llround (rows * row_ns);
  frame->scan_row_ns = mode_factor * row_ns;
  frame->exposure_s = exposed_rows * row_ns / 1e9;
  frame->halve_rows = setup->framer.halve_rows;
  frame->next_row = frame->scan.first;
  self->frame_count++;
}

static void
begin_readout (Camera *self)
{
  Frame *frame = &self->frame;
  EmuFramer *framer = &frame->framer;

  *framer = self->setup.framer;
  framer->halve_rows = frame->halve_rows;
  frame->fault = self->setup.fault;
  if (!is_sending (self) ||
      !emu_receiver_begin_frame (self->host->receiver, emu_framer_get_width (framer),
          emu_framer_get_height (framer, frame->scan), framer->bits))
    return;

  emu_pixels_begin_frame (self->pixels, &self->host->ambient, self->frame_count);
  emu_pixels_expose (self->pixels, (EmuExposure){ 0, frame->exposure_s });
  /* A real chip's filter has settled on the frames that were not rendered. */
  if (!self->black_is_current) {
    self->black_estimate =
        lround (emu_pixels_get_black (self->pixels, &self->setup.analog)) & self->setup.black.mask;
  }
}

static gint64
get_row_end_ns (const Frame *frame, int row)
{
  return frame->end_ns - llround ((frame->scan.last - row) * frame->scan_row_ns);
}

static void
read_row (Camera *self, int row)
{
  const EmuCameraSetup *setup = &self->setup;
  const Frame *frame = &self->frame;
  double time_s = (get_row_end_ns (frame, row) - self->host->capture_start_ns) / 1e9;
  guint16 codes[EMU_COLUMNS], samples[EMU_DUMMY_PIXELS_MAX + EMU_COLUMNS];

  emu_pixels_expose (self->pixels, (EmuExposure){ time_s, frame->exposure_s });
  emu_pixels_read_row (self->pixels, &setup->analog, row, codes);
  emu_correct_bad_pixels (&setup->bad_pixel, codes);
  emu_compensate_black (&setup->black, &self->black_estimate, row, codes);
  if (emu_framer_sends_row (&frame->framer, row)) {
    emu_framer_pack_row (&frame->framer, codes, samples);
    emu_receiver_put_row (self->host->receiver, samples);
  }
}

/* Settings pass through forbidden states while they are written one by one, so a fault counts
 * only if it has stood for the whole of a captured frame, and only once. */
static void
report_fault (Camera *self)
{
  const char *fault = self->frame.fault == self->setup.fault ? self->setup.fault : NULL;

  if (fault && fault != self->reported_fault)
    emu_host_violation (self->host, "%s", fault);
  self->reported_fault = fault;
}

static void
end_period (Camera *self)
{
  self->black_is_current = emu_receiver_is_receiving (self->host->receiver);
  if (emu_receiver_is_receiving (self->host->receiver))
    report_fault (self);
  emu_receiver_end_frame (self->host->receiver, self->frame.end_ns);
  begin_period (self, self->frame.end_ns);
}

static void
camera_run (EmuModel *model)
{
  Camera *self = (Camera *) model;
  Frame *frame = &self->frame;

  while (self->awake && get_row_end_ns (frame, frame->next_row) <= self->host->now_ns) {
    if (frame->next_row == frame->scan.first)
      begin_readout (self);
    if (emu_receiver_is_receiving (self->host->receiver))
      read_row (self, frame->next_row);
    if (frame->next_row++ == frame->scan.last)
      end_period (self);
  }
}

static gboolean
camera_get_period (EmuModel *model, EmuPeriod *period)
{
  Camera *self = (Camera *) model;

  *period = (EmuPeriod){ self->frame.start_ns, self->frame.end_ns, is_sending (self) };
  return self->awake;
}

/* After any change of a register or a pin. */
static void
follow_inputs (Camera *self)
{
  gboolean was_awake = self->awake;

  decode (self);
  self->awake = self->pins[PIN_RESET] && !self->pins[PIN_PDWN] && !self->setup.power_down;
  if (self->awake && !was_awake) {
    self->ready_ns = self->host->now_ns + EMU_POWER_UP_NS;
    self->black_is_current = FALSE;
    begin_period (self, self->ready_ns);
  }
  if (!is_sending (self))
    emu_receiver_abort_frame (self->host->receiver);
}

static gboolean
camera_acknowledges (EmuModel *model, guint address)
{
  return ((Camera *) model)->pins[PIN_RESET] &&
      (address == ADDRESS_SADR_LOW || address == ADDRESS_SADR_HIGH);
}

static guint8
camera_read (EmuModel *model, guint8 reg)
{
  Camera *self = (Camera *) model;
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
  const EmuCameraChip *chip = ((Camera *) model)->chip;

  for (int pin = 0; pin < PIN_COUNT; pin++) {
    gboolean absent = (pin == PIN_OE && !chip->has_oe) || (pin == PIN_IRQ && !chip->has_irq);

    if (!absent && g_str_equal (name, pin_names[pin]))
      return pin;
  }
  return -1;
}

static void
camera_write (EmuModel *model, guint8 reg, guint8 value)
{
  Camera *self = (Camera *) model;

  if (is_busy (self)) {
    emu_host_violation (self->host, "write to %02Xh while PwrUpBusy is set", reg);
    return;
  }
  self->chip->write (&self->registers, self->host, reg, value);
  follow_inputs (self);
}

static void
camera_drive_pin (EmuModel *model, int pin, gboolean level)
{
  Camera *self = (Camera *) model;

  if (pin == PIN_EXTSYNC) {
    emu_host_violation (self->host, "the host drives extsync, which is an output");
    return;
  }
  if (pin == PIN_RESET && level != self->pins[pin]) {
    if (!level) {
      self->reset_since_ns = self->host->now_ns;
      emu_registers_reset (&self->registers, self->chip->registers);
    } else if (self->host->now_ns - self->reset_since_ns < RESET_PULSE_MIN_NS) {
      emu_host_violation (self->host, "the reset pulse is shorter than 1 us");
    }
  }
  self->pins[pin] = level;
  follow_inputs (self);
}

static gboolean
camera_release_pin (EmuModel *model, int pin)
{
  Camera *self = (Camera *) model;

  if (pin == PIN_EXTSYNC)
    return self->setup.snapshot.extsync_active_low;
  /* resetb is pulled up, the other inputs down. */
  camera_drive_pin (model, pin, pin == PIN_RESET);
  return self->pins[pin];
}

static void
camera_free (EmuModel *model)
{
  emu_pixels_free (((Camera *) model)->pixels);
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

  Camera *self = g_new0 (Camera, 1);

  self->parent = (EmuModel){
    .run = camera_run,
    .get_period = camera_get_period,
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
  self->pins[PIN_RESET] = TRUE;
  emu_registers_reset (&self->registers, chip->registers);
  follow_inputs (self);
  return &self->parent;
}
