/* The LM98519's signal chain: from the sensor's volts to a wire line. */
#include "emulator/scanner/lm98519.h"

#include "emulator/board/random.h"

#include <string.h>

#define LATENCY 11
#define DOUBLER_LATENCY 10
#define CDAC_MIN_V 0.255f
#define CDAC_MAX_V 0.300f
/* Whole pairs of pixels that fill whole vectors. */
#define BLOCK 48

enum {
  KEY_OFFSET,
  KEY_CDAC
};

/* code = gain x the sensor's volts + offset, for each sample of a block */
typedef struct {
  float gain[BLOCK], offset[BLOCK];
} Chains;

/* How much of the sensor's signal a channel samples. The chip takes negative signals only. */
static float
get_coupling (const EmuLm98519 *self, int channel)
{
  const ImagerLineSensor *sensor = &self->parent.format.sensor;

  if ((sensor->layout != IMAGER_LINE_THREE_ROWS && channel / 2 != sensor->input) ||
      (channel % 2 && !sensor->two_outputs) ||
      ((self->r[ANLG_CONFIG] & ANLG_CDS) && !sensor->has_reference) ||
      (self->r[INTF_CONFIG] & INTF_PROTECTION) || (self->r[ANLG_CONFIG] & ANLG_BIAS))
    return 0;
  return sensor->positive ? -1 : 1;
}

/* Table 1: codes 0 and 1 are alike in both DACs. */
static float
get_offset_v (const EmuLm98519 *self, int channel)
{
  const guint8 *own = emu_lm98519_get_channel (self, channel);
  gboolean clamps_reset_level = self->parent.format.sensor.has_reference &&
      !(self->r[CLP_CONFIG] & CLP_GATED) && !(self->r[ANLG_CONFIG] & ANLG_CDS);

  return self->offset_v[channel] + (clamps_reset_level ? EMU_LM98519_UNGATED_CLAMP_V : 0) +
      (MAX (own[CDAC], 1) - CDAC_CENTER) * self->cdac_step_v[channel] +
      (MAX (emu_lm98519_get_fdac (own), 1) - FDAC_CENTER) *
      emu_lm98519_get_fdac_step_v (self, channel);
}

static void
get_chains (const EmuLm98519 *self, Chains *chains)
{
  for (int k = 0; k < CHANNELS; k++) {
    int channel = 2 * (k % 3) + k / 3 % emu_lm98519_get_turns (self);
    float gain = CODES_PER_V * emu_lm98519_get_gain (self, channel);

    chains->gain[k] = gain * get_coupling (self, channel);
    chains->offset[k] = gain * get_offset_v (self, channel) + 0.5f;
  }
  for (int k = CHANNELS; k < BLOCK; k++) {
    chains->gain[k] = chains->gain[k - CHANNELS];
    chains->offset[k] = chains->offset[k - CHANNELS];
  }
}

static inline void
convert_block (const Chains *chains, const float *volts, int count, guint16 *restrict codes)
{
  for (int k = 0; k < count; k++) {
    float level = volts[k] * chains->gain[k] + chains->offset[k];
    int code = level;

    codes[k] = CLAMP (code, 0, ADC_MAX);
  }
}

static void
convert (EmuLm98519 *self, int words, guint16 *codes)
{
  float *volts = emu_scanner_read_sensor (&self->parent, self->parent.line, words);
  int count = 3 * words, i = 0;
  Chains chains;

  /* In 3-channel mode the odd pixels of a sensor with two outputs never arrive. */
  if (emu_lm98519_get_turns (self) == 1 && self->parent.format.sensor.two_outputs) {
    for (int x = 1; x < words; x += 2)
      memcpy (volts + 3 * x, volts + 3 * (x - 1), 3 * sizeof *volts);
  }
  get_chains (self, &chains);
  for (; i + BLOCK <= count; i += BLOCK)
    convert_block (&chains, volts + i, BLOCK, codes + i);
  convert_block (&chains, volts + i, count - i, codes + i);
}

static gboolean
is_converting (const EmuLm98519 *self)
{
  return self->levels[PIN_RESET] && !(self->r[ANLG_CONFIG] & ANLG_POWER_DOWN) &&
      !(self->r[CONFIG4] & CONFIG4_REFERENCE_DOWN);
}

static int
make_line (EmuScanner *scanner, gboolean wanted)
{
  EmuLm98519 *self = (EmuLm98519 *) scanner;
  int words = emu_line_get_pixels (&scanner->format.sensor);
  int latency = self->r[CONFIG4] & CONFIG4_DOUBLER ? DOUBLER_LATENCY : LATENCY;
  guint16 *codes = scanner->samples + 3 * latency;
  gboolean whole =
      (wanted && !(self->r[TEST_PAT_CTL] & TEST_PATSW)) || (self->r[AGC_CONFIG] & AGC_ON);

  memmove (scanner->samples, scanner->samples + 3 * words, 3 * sizeof *codes * latency);
  if (is_converting (self)) {
    emu_scanner_note_fault (scanner, emu_lm98519_find_fault (self, latency + words));
    convert (self, whole ? words : emu_lm98519_get_black_words (self).end, codes);
    emu_lm98519_run_loops (self, codes);
  } else {
    memset (codes, 0, 3 * sizeof *codes * words);
  }
  if (wanted)
    emu_lm98519_drive_outputs (self, codes, words);
  self->state.pattern_line++;
  return 3 * (latency + words);
}

static void
start (EmuScanner *scanner)
{
  ((EmuLm98519 *) scanner)->state.pattern_line = 0;
}

EmuModel *
emu_lm98519_new (EmuHost *host, const ImagerEmulatorSettings *settings, GError **error)
{
  static const char *const pins[] = { "reset", "agc", "senb", "sclk", "sdi", "sdo", NULL };
  static const EmuScannerChip chip = { ADC_MAX / CODES_PER_V, 10, 3, pins, PIN_SENB, start,
    make_line };
  EmuLm98519 *self = emu_scanner_new (sizeof *self, &chip, host, settings, error);

  if (!self)
    return NULL;
  for (int channel = 0; channel < CHANNELS; channel++) {
    float part = emu_uniform (emu_hash (settings->seed, KEY_CDAC), channel);

    self->offset_v[channel] =
        emu_deviate (emu_hash (settings->seed, KEY_OFFSET), channel, EMU_LM98519_OFFSET_SPREAD_V);
    self->cdac_step_v[channel] =
        (CDAC_MIN_V + part * (CDAC_MAX_V - CDAC_MIN_V)) / (CDAC_CENTER - 1);
  }
  emu_lm98519_connect_port (self);
  emu_lm98519_reset (self);
  return &self->parent.parent;
}
