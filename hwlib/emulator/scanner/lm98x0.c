/* The registers and the signal chain of the LM9810 and LM9820. */
#include "emulator/scanner/lm98x0.h"

#include "emulator/board/random.h"

#include <math.h>
#include <string.h>

#define MODE_CIS 0x20
#define MODE_POSITIVE 0x10
#define OFFSET_NEGATIVE 0x20
#define GAIN_BOOST 0x20
#define POWER_DOWN 0x01

#define LATENCY 8
#define MCLK_MAX_HZ 24e6
#define WAKE_NS 50000
#define DAC_STEP_V 0.00975f

enum {
  KEY_REGISTERS,
  KEY_FIGURES
};
enum {
  LINE_RATE,
  PIXEL_RATE,
  RESERVED,
  MONO_RED,
  MONO_GREEN,
  MONO_BLUE,
  BAYER,
  GREEN_STRIPE
};
enum {
  R,
  G,
  B
};

/* The colours of successive conversions. */
typedef struct {
  int length;
  guint8 colors[4];
} Cycle;

static const Cycle rgb_cycle = { 3, { R, G, B } };
static const Cycle bayer_cycles[] = { { 2, { G, R } }, { 2, { B, G } } };
static const Cycle stripe_cycles[] = { { 4, { R, G, B, G } }, { 4, { B, G, R, G } } };

typedef struct {
  float min, typical, max;
} Figure;

/* The electrical characteristics, in codes. */
typedef struct {
  int adc_bits;
  Figure codes_per_v, cds_vos1, cis_vos1, vos2, vos3;
} Part;

static const Part lm9810 = { 10, { 468, 502, 532 }, { -7.2f, 4.4f, 15.7f }, { -6.5f, 4.5f, 15.2f },
  { -28, -10, 5.3f }, { -30.6f, -11, 7.3f } };
static const Part lm9820 = { 12, { 1873, 2008, 2129 }, { -32.1f, 17.6f, 68.9f }, { -22.2f, 18, 57 },
  { -94.3f, -40, 16.4f }, { -121, -44, 28 } };

/* code = gain x the sensor's volts + offset */
typedef struct {
  float gain, offset;
} Chain;

static int
get_color_mode (const EmuLm98x0 *self)
{
  return self->registers[REG_MODE] & 7;
}

void
emu_lm98x0_write (EmuLm98x0 *self, int reg, guint8 value)
{
  EmuHost *host = self->parent.host;

  if (reg == REG_POWER && (value & ~POWER_DOWN))
    emu_host_violation (host, "%02Xh sets production test bits of register 7", value);
  if (reg == REG_POWER && (self->registers[reg] & ~value & POWER_DOWN))
    self->woken_ns = host->now_ns;
  self->registers[reg] = value;
  self->written |= 1 << reg;
  if (reg != REG_MODE)
    return;
  self->cycle_line = 0;
  if (get_color_mode (self) == RESERVED)
    emu_host_violation (host, "colour mode 010 is reserved");
}

/* Table 2: whose gain and offset each conversion of this line takes, and from which input. */
static Cycle
get_chip_cycle (const EmuLm98x0 *self, int *input)
{
  int mode = get_color_mode (self);

  *input = B;
  switch (mode) {
    case PIXEL_RATE:
    case RESERVED:
      return rgb_cycle;
    case BAYER:
      return bayer_cycles[self->cycle_line % 2];
    case GREEN_STRIPE:
      return stripe_cycles[self->cycle_line % 2];
    default:
      *input = mode == LINE_RATE ? self->cycle_line % 3 : mode - MONO_RED;
      return (Cycle){ 1, { *input } };
  }
}

static Cycle
get_sensor_cycle (const EmuScanner *scanner, int input)
{
  switch (scanner->format.sensor.layout) {
    case IMAGER_LINE_RGB_PIXELS:
      return rgb_cycle;
    case IMAGER_LINE_BAYER:
      return bayer_cycles[scanner->line % 2];
    case IMAGER_LINE_GREEN_STRIPE:
      return stripe_cycles[scanner->line % 2];
    default:
      return (Cycle){ 1, { input } };
  }
}

static double
get_visible_clamp_error_v (const EmuLm98x0 *self)
{
  gboolean ccd = self->parent.format.sensor.has_reference;

  return MAX (self->clamp_error_v - (ccd ? EMU_CLAMP_HARMLESS_V : EMU_CIS_CLAMP_HARMLESS_V), 0);
}

/* The sampler's output, as a function of the sensor's signal. */
static Chain
get_sampler (const EmuLm98x0 *self, int input)
{
  const ImagerLineSensor *sensor = &self->parent.format.sensor;
  gboolean cis = self->registers[REG_MODE] & MODE_CIS;
  Chain chain = { !(self->registers[REG_MODE] & MODE_POSITIVE) == !sensor->positive ? 1 : -1,
    get_visible_clamp_error_v (self) };

  /* Without a reference level, both of the double samples see the signal. */
  if ((sensor->layout != IMAGER_LINE_THREE_ROWS && input != sensor->input) ||
      (!cis && !sensor->has_reference))
    chain.gain = 0;
  else if (cis && sensor->has_reference)
    chain.offset += EMU_CCD_RESIDUAL_V;
  chain.offset += cis ? self->cis_vos1_v : self->cds_vos1_v;
  return chain;
}

/* The references are off in power-down, and rise after it (1.8). */
static float
get_supply (const EmuLm98x0 *self)
{
  const EmuScanner *scanner = &self->parent;
  double awake_ns = scanner->origin_ns - self->woken_ns +
      (double) (scanner->line - scanner->origin_line) * scanner->format.period_ns /
          scanner->format.height;

  return self->registers[REG_POWER] & POWER_DOWN ? 0 : CLAMP (awake_ns / WAKE_NS, 0, 1);
}

/* Equations 1, 2 and 5. */
static Chain
get_chain (const EmuLm98x0 *self, int input, int color)
{
  guint8 gain = self->registers[REG_GAIN + color], offset = self->registers[REG_OFFSET + color];
  float boost = gain & GAIN_BOOST ? 3 : 1, pga = 0.933f + 0.0667f * (gain & 0x1f);
  float dac_v = (offset & OFFSET_NEGATIVE ? -DAC_STEP_V : DAC_STEP_V) * (offset & 0x1f);
  float codes_per_v = self->codes_per_v * get_supply (self);
  Chain sampler = get_sampler (self, input);

  return (Chain){ sampler.gain * boost * pga * codes_per_v,
    ((sampler.offset * boost + dac_v + self->vos2_v) * pga + self->vos3_v) * codes_per_v };
}

static void
convert_line (EmuLm98x0 *self, int conversions, guint16 *out)
{
  EmuScanner *scanner = &self->parent;
  const ImagerLineSensor *sensor = &scanner->format.sensor;
  gboolean line_rate =
      sensor->layout == IMAGER_LINE_THREE_ROWS && get_color_mode (self) == LINE_RATE;
  const float *volts = emu_scanner_read_sensor (
      scanner, line_rate ? scanner->line / 3 : scanner->line, emu_line_get_pixels (sensor));
  int input, top = (1 << self->adc_bits) - 1, padding = 12 - self->adc_bits;
  Cycle settings = get_chip_cycle (self, &input), filters = get_sensor_cycle (scanner, input);
  /* Every cycle's length divides this. */
  enum {
    PERIOD = 12
  };
  Chain chains[PERIOD];
  int places[PERIOD], stride = sensor->layout == IMAGER_LINE_RGB_PIXELS ? 1 : 3;

  for (int k = 0; k < PERIOD; k++) {
    chains[k] = get_chain (self, input, settings.colors[k % settings.length]);
    chains[k].offset += 0.5f; /* so that truncating rounds */
    places[k] = k * stride / 3 * 3 + filters.colors[k % filters.length];
  }
  for (int i = 0; i < conversions; i += PERIOD, volts += PERIOD * stride) {
    for (int k = 0; k < MIN (PERIOD, conversions - i); k++) {
      int code = volts[places[k]] * chains[k].gain + chains[k].offset;

      code = CLAMP (code, 0, top) << padding;
      *out++ = code >> 6;
      *out++ = code & 0x3f;
    }
  }
}

static const char *
find_fault (const EmuLm98x0 *self, int conversions)
{
  double mclk_hz = self->parent.settings.mclk_hz;

  if (self->written != (1 << REG_COUNT) - 1)
    return "before all eight registers are written";
  if (mclk_hz > MCLK_MAX_HZ)
    return "with MCLK above 24 MHz";
  if (!emu_scanner_line_fits (&self->parent, conversions * MCLKS_PER_CONVERSION, mclk_hz))
    return "with less than 4 cycles of MCLK for a conversion";
  return NULL;
}

static int
make_line (EmuScanner *scanner, gboolean wanted)
{
  EmuLm98x0 *self = (EmuLm98x0 *) scanner;
  const ImagerLineSensor *sensor = &scanner->format.sensor;
  int conversions =
      emu_line_get_pixels (sensor) * (sensor->layout == IMAGER_LINE_RGB_PIXELS ? 3 : 1);
  guint16 *samples = scanner->samples;

  emu_scanner_note_fault (scanner, find_fault (self, LATENCY + conversions));
  if (get_visible_clamp_error_v (self) > 0)
    self->clamp_error_v *=
        sensor->has_reference ? EMU_CLAMP_KEPT_PER_LINE : EMU_CIS_CLAMP_KEPT_PER_LINE;
  if (wanted) {
    memmove (samples, samples + 2 * conversions, 2 * LATENCY * sizeof *samples);
    convert_line (self, conversions, samples + 2 * LATENCY);
  }
  self->cycle_line++;
  return 2 * (LATENCY + conversions);
}

/* The capacitors have drifted while there were no lines. */
static void
start (EmuScanner *scanner)
{
  ((EmuLm98x0 *) scanner)->clamp_error_v = EMU_CLAMP_START_V;
}

/* Most parts are near the typical value, and none is beyond a limit. */
static float
draw_figure (guint32 seed, int index, Figure figure)
{
  float side = emu_deviate (emu_hash (seed, KEY_FIGURES), index, 1);

  return figure.typical + side * side * ((side < 0 ? figure.min : figure.max) - figure.typical);
}

static EmuModel *
create (const Part *part, EmuHost *host, const ImagerEmulatorSettings *settings, GError **error)
{
  static const char *const pins[] = { "newline", "sclk", "latch", "sdi", NULL };
  static const EmuScannerChip chip = { 2.04f, 8, 1, pins, PIN_SCLK, start, make_line };
  EmuLm98x0 *self = emu_scanner_new (sizeof *self, &chip, host, settings, error);
  guint32 seed = settings->seed;

  if (!self)
    return NULL;
  self->adc_bits = part->adc_bits;
  self->codes_per_v = draw_figure (seed, 0, part->codes_per_v);
  self->cds_vos1_v = draw_figure (seed, 1, part->cds_vos1) / self->codes_per_v;
  self->cis_vos1_v = draw_figure (seed, 2, part->cis_vos1) / self->codes_per_v;
  self->vos2_v = draw_figure (seed, 3, part->vos2) / self->codes_per_v;
  self->vos3_v = draw_figure (seed, 4, part->vos3) / self->codes_per_v;
  self->woken_ns = -WAKE_NS;
  for (int reg = 0; reg < REG_COUNT; reg++)
    self->registers[reg] = emu_hash (emu_hash (seed, KEY_REGISTERS), reg) & 0x3f;
  emu_lm98x0_connect_port (self);
  return &self->parent.parent;
}

EmuModel *
emu_lm9810_new (EmuHost *host, const ImagerEmulatorSettings *settings, GError **error)
{
  return create (&lm9810, host, settings, error);
}

EmuModel *
emu_lm9820_new (EmuHost *host, const ImagerEmulatorSettings *settings, GError **error)
{
  return create (&lm9820, host, settings, error);
}
