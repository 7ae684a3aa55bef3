#include "emulator/scanner/scanner.h"

#include "emulator/board/receiver.h"

#include <math.h>

#define PIXELS_MAX (1 << 20)
#define DISTANCE_MAX 4096
/* What any chip sends at most. */
#define SAMPLES_PER_PIXEL_MAX 6
#define STALE_SAMPLES_MAX 64
#define LINES_PER_BUS 10

static gint64
get_line_start_ns (const EmuScanner *self, gint64 line)
{
  gint64 lines = line - self->origin_line, height = self->format.height;

  return self->origin_ns + lines / height * self->format.period_ns +
      lines % height * (self->format.period_ns / height) +
      lines % height * (self->format.period_ns % height) / height;
}

/* The two crossed lines may belong to different buses, so a clock's samples are taken together. */
static void
apply_line_faults (EmuScanner *self, int count)
{
  const ImagerEmulatorSettings *faults = &self->settings;
  int buses = self->chip->buses;

  if (!(faults->stuck_high | faults->stuck_low | faults->swapped))
    return;
  for (guint16 *samples = self->samples; samples < self->samples + count; samples += buses) {
    guint word = 0;

    for (int bus = 0; bus < buses; bus++)
      word |= (guint) samples[bus] << (LINES_PER_BUS * bus);
    if ((word & faults->swapped) != 0 && (word & faults->swapped) != faults->swapped)
      word ^= faults->swapped;
    word = (word | faults->stuck_high) & ~faults->stuck_low;
    for (int bus = 0; bus < buses; bus++)
      samples[bus] = word >> (LINES_PER_BUS * bus) & ((1 << LINES_PER_BUS) - 1);
  }
}

/* A line is made whole at its start, from the registers as they then are. */
static void
begin_line (EmuScanner *self)
{
  EmuReceiver *receiver = self->host->receiver;

  if (self->line % self->format.height == 0)
    emu_receiver_begin_frame (receiver, FALSE, FALSE);

  gboolean wanted = emu_receiver_is_receiving (receiver);
  int count = self->chip->make_line (self, wanted);

  if (wanted) {
    apply_line_faults (self, count);
    emu_receiver_put_row (receiver, self->samples, count, self->chip->bits, 0);
  }
  self->lines_ever++;
  self->in_line = TRUE;
}

static void
scanner_run (EmuModel *model)
{
  EmuScanner *self = (EmuScanner *) model;

  while (self->sensor) {
    if (!self->in_line) {
      if (self->held || self->host->now_ns <= get_line_start_ns (self, self->line))
        return;
      begin_line (self);
    }

    gint64 end_ns = get_line_start_ns (self, self->line + 1);

    if (self->host->now_ns < end_ns)
      return;
    self->in_line = FALSE;
    if (++self->line % self->format.height == 0)
      emu_receiver_end_frame (self->host->receiver, end_ns);
  }
}

static gboolean
scanner_get_period (EmuModel *model, EmuPeriod *period)
{
  EmuScanner *self = (EmuScanner *) model;

  if (!self->sensor)
    return FALSE;

  int remaining = self->format.height - self->line % self->format.height;
  gint64 end_ns = get_line_start_ns (self, self->line + remaining);

  *period = (EmuPeriod){ end_ns - self->format.period_ns, end_ns, .sent = TRUE };
  return !self->held || (self->in_line && remaining == 1);
}

static void
restart_timing (EmuScanner *self)
{
  self->origin_ns = self->host->now_ns;
  self->origin_line = self->line;
}

static void
stop (EmuScanner *self)
{
  g_clear_pointer (&self->sensor, emu_line_sensor_free);
  g_clear_pointer (&self->samples, g_free);
  self->in_line = FALSE;
}

static void
scanner_follow_receiver (EmuModel *model)
{
  EmuScanner *self = (EmuScanner *) model;
  EmuHost *host = self->host;
  const ImagerCaptureFormat *format = emu_receiver_get_format (host->receiver);

  stop (self);
  if (!format)
    return;
  self->format = *format;
  self->sensor = emu_line_sensor_new (
      &format->sensor, self->chip->full_scale_v, self->settings.seed, &host->ambient);
  self->samples = g_new0 (
      guint16, SAMPLES_PER_PIXEL_MAX * emu_line_get_pixels (&format->sensor) + STALE_SAMPLES_MAX);
  self->line = 0;
  self->reported_fault = NULL;
  restart_timing (self);
  self->chip->start (self);
}

static gboolean
is_within (int value, int low, int high)
{
  return value >= low && value <= high;
}

static gboolean
scanner_check_format (const ImagerCaptureFormat *format, GError **error)
{
  const ImagerLineSensor *sensor = &format->sensor;

  if (is_within (sensor->active, 1, PIXELS_MAX) && is_within (sensor->dummy, 0, PIXELS_MAX) &&
      is_within (sensor->black, 0, PIXELS_MAX) && is_within (sensor->input, 0, 2) &&
      fabs (sensor->distance) <= DISTANCE_MAX && format->period_ns >= format->height)
    return TRUE;
  return imager_refuse (error,
      "The emulated scanner needs a buffer period, 1 to %d active pixels, an input of 0 to 2 and "
      "a line distance of at most %d",
      PIXELS_MAX, DISTANCE_MAX);
}

static int
scanner_find_pin (EmuModel *model, const char *name)
{
  EmuScanner *self = (EmuScanner *) model;

  for (int pin = 0; self->chip->pins[pin] && !self->settings.minimal_bus; pin++) {
    if (g_str_equal (name, self->chip->pins[pin]))
      return self->settings.gpio_bus || pin < self->chip->first_serial_pin ? pin : -1;
  }
  return -1;
}

static void
scanner_free (EmuModel *model)
{
  stop ((EmuScanner *) model);
  g_free (model);
}

static gboolean
check_settings (const ImagerEmulatorSettings *settings, GError **error)
{
  if (!isfinite (settings->mclk_hz) || settings->mclk_hz < 1)
    return imager_refuse (error, "mclk: the emulated board has no clock; give its frequency in Hz");
  if (settings->swapped && __builtin_popcount (settings->swapped) != 2)
    return imager_refuse (error,
        "emulator-swapped: 0x%x does not name two data lines; set two bits, or none",
        settings->swapped);
  return TRUE;
}

gpointer
emu_scanner_new (gsize size, const EmuScannerChip *chip, EmuHost *host,
    const ImagerEmulatorSettings *settings, GError **error)
{
  if (!check_settings (settings, error))
    return NULL;

  EmuScanner *self = g_malloc0 (size);

  self->parent = (EmuModel){
    .run = scanner_run,
    .get_period = scanner_get_period,
    .follow_receiver = scanner_follow_receiver,
    .check_format = scanner_check_format,
    .find_pin = scanner_find_pin,
    .free = scanner_free,
  };
  self->chip = chip;
  self->host = host;
  self->settings = *settings;
  return self;
}

void
emu_scanner_hold (EmuScanner *self, gboolean held)
{
  if (self->held && !held && !self->in_line)
    restart_timing (self);
  self->held = held;
}

void
emu_scanner_pass_pin_time (EmuScanner *self)
{
  emu_host_advance (self->host, self->host->now_ns + EMU_PIN_NS);
}

float *
emu_scanner_read_sensor (EmuScanner *self, gint64 position, int pixels)
{
  return emu_line_sensor_read (
      self->sensor, &self->host->ambient, position, self->lines_ever, pixels);
}

void
emu_scanner_note_fault (EmuScanner *self, const char *fault)
{
  if (fault && fault != self->reported_fault)
    emu_host_violation (self->host, "capture %s", fault);
  self->reported_fault = fault;
}

/* The format's times are rounded to nanoseconds. */
gboolean
emu_scanner_line_fits (const EmuScanner *self, int cycles, double clock_hz)
{
  return cycles * 1e9 / clock_hz <= (double) self->format.period_ns / self->format.height + 1;
}
