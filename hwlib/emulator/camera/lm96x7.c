/* The registers of the LM9617 and LM9627, and their meaning. Only the colour filter differs. */
#include "emulator/camera/family.h"

#include <math.h>

enum {
  SNAPMODE0 = SNAPMODE,
  SNAPMODE1 = 0x0a,
  OCR0 = 0x1f,
  OCR1 = 0x22,
  OCR2 = 0x25,
};

#define GAIN_MAX 5.6
#define GAIN_CODE_MAX 63
#define OFFSET_GAIN_EXPONENT 0.4

static const EmuRegister register_map[EMU_REGISTER_COUNT] = {
  REGISTER (REV, 0x02, 0x00, .status = 0xff),
  REGISTER (MCFG0, 0x00, 0x78, .status = 0x80),
  REGISTER (MCFG1, 0x00, 0xf4),
  REGISTER (PCR, 0x00, 0x89),
  REGISTER (VCLKGEN, 0x04, 0xff),
  REGISTER (VMODE0, 0x00, 0xf0),
  REGISTER (VMODE1, 0x00, 0xff),
  REGISTER (VMODE2, 0x00, 0xf0),
  REGISTER (SNAPMODE0, 0x00, 0xf7),
  REGISTER (SNAPMODE1, 0x00, 0x93, .status = 0x6c),
  REGISTER (SROWS, 0x00, 0xff),
  REGISTER (SROWE, 0xfb, 0xff),
  REGISTER (DROWS, 0x00, 0xff),
  REGISTER (DROWE, 0xfb, 0xff),
  REGISTER (DCOLS, 0x00, 0xff),
  REGISTER (DCOLE, 0xa5, 0xff),
  REGISTER (DWLSB, 0x32, 0x7f),
  REGISTER (ITIMEH, 0x00, 0x0f),
  REGISTER (ITIMEL, 0x00, 0xff),
  REGISTER (RDELAYH, 0x00, 0x07),
  REGISTER (RDELAYL, 0x00, 0xff),
  REGISTER (FDELAYH, 0x00, 0x0f),
  REGISTER (FDELAYL, 0x00, 0xff),
  REGISTER (VGAIN, 0x00, 0x3f),
  REGISTER (OCR0, 0x00, 0xff),
  REGISTER (OCR1, 0x00, 0xff),
  REGISTER (OCR2, 0x00, 0xff),
  REGISTER (BLCOEFF, 0x00, 0xff),
  REGISTER (BPTH0H, 0x00, 0xff),
  REGISTER (BPTH0L, 0x00, 0xf0),
  REGISTER (BPTH1H, 0x00, 0xff),
  REGISTER (BPTH1L, 0x00, 0xf0),
};

/* FTriggerNow is an event, and FTriggerEn belongs to the snapshot logic: neither is stored. */
static void
write_register (EmuRegisters *registers, EmuHost *host, guint8 reg, guint8 value)
{
  if (reg == SNAPMODE1) {
    registers->snapshot.software_trigger |= bit (value, 1);
    registers->snapshot.enabled = bit (value, 0);
    value &= ~0x03;
  }
  emu_family_write (registers, host, reg, value);
}

static guint8
read_status (EmuRegisters *registers, guint8 reg)
{
  EmuSnapshotBits *snapshot = &registers->snapshot;

  if (reg != SNAPMODE1)
    return 0;

  guint8 status = snapshot->trigger_flag << 6 | snapshot->read_flag << 5 | snapshot->sync << 3 |
      snapshot->reading << 2 | snapshot->enabled;

  snapshot->trigger_flag = snapshot->read_flag = FALSE;
  return status;
}

/* Sections 9.2 to 12. */
static void
decode_amplifier (const guint8 *r, EmuAnalog *analog)
{
  gboolean bypassed = bit (r[PCR], 7), off = bit (r[PCR], 3);
  int code = bypassed || off ? 0 : r[VGAIN];
  double gain = off && !bypassed ? 0 : 1 + (GAIN_MAX - 1) * code / GAIN_CODE_MAX;

  for (int site = 0; site < 4; site++)
    analog->site_gain[site / 2][site % 2] = gain;
  analog->offset_codes = -EMU_LM_OFFSET_STEP_CODES * (r[OCR0] + r[OCR1] + r[OCR2]) / 3;
  analog->offset_drift = EMU_LM_OFFSET_STEP_CODES * pow (code, OFFSET_GAIN_EXPONENT);
}

/* Section 5. SsFrames counts only without a shutter. */
static void
decode_snapshot (const guint8 *r, EmuSnapshotSetup *snapshot)
{
  snapshot->pin_enabled = bit (r[MCFG0], 3);
  snapshot->reset_frames = snapshot->shutter ? 1 : 1 + bits (r[SNAPMODE0], 7, 6);
  snapshot->irq_active_low = bit (r[SNAPMODE0], 0);
  snapshot->irq_enabled = bit (r[SNAPMODE1], 7);
  snapshot->waits_for_cpu = bit (r[SNAPMODE1], 4);
}

static const char *
find_fault (const guint8 *r, const EmuFramer *framer)
{
  gboolean whole_array = framer->columns.first == 0 && framer->columns.last == EMU_COLUMNS - 1 &&
      framer->rows.first == 0 && framer->rows.last == EMU_ROWS - 1;

  if (framer->interlaced && !whole_array)
    return "interlace is combined with a display window";
  /* The tables of section 7 have no row for both. */
  if (framer->interlaced && framer->halve_rows)
    return "interlace is combined with vertical sub-sampling";
  if (r[OCR0] != r[OCR1] || r[OCR0] != r[OCR2])
    return "OCR0, OCR1 and OCR2 differ";
  return NULL;
}

static void
decode (const EmuRegisters *registers, EmuCameraSetup *setup)
{
  const guint8 *r = registers->active;
  const EmuFramer *framer = &setup->framer;

  emu_family_decode (r, setup);
  decode_amplifier (r, &setup->analog);
  decode_snapshot (r, &setup->snapshot);
  setup->clock_divider = MAX (r[VCLKGEN], 1);
  setup->bad_pixel.distance = framer->group;
  setup->black.mask = 0xff;
  setup->black.weight = (r[BLCOEFF] + 1) / EMU_LM_ALPHA_UNITY;

  /* Section 7.2. */
  double delay_factor = framer->interlaced ? 2 : framer->halve_rows ? 0.5 : 1;

  setup->integration_limit_rows =
      emu_span_get_length (setup->scan) + delay_factor * setup->frame_delay_rows;
  setup->fault = find_fault (r, framer);
}

/* The sensor specifications, in kLSBs/(lux.s). */
static const EmuSensitivity lm9627_sensitivity = { 2850, { 14.5, 7.5, 5.1 } };

/* The sites' responses are those without crosstalk, where grey gives the same on every chip. */
#define LM_CHIP(color_sensitivity, ...) \
  { \
    .registers = register_map, \
    .pixels = { \
      .site_response = { __VA_ARGS__ }, \
      .sensitivity = color_sensitivity, \
      .dark_codes_per_s = EMU_LM_DARK_CODES_PER_S, \
      .read_noise_codes = 5.3f, \
      .fixed_pattern_codes = 0.0035f * (EMU_ADC_MAX + 1), \
      .prnu = 0.01f, \
      .offset_codes = { EMU_LM_OFFSET_MIN_CODES, EMU_LM_OFFSET_MAX_CODES }, \
    }, \
    .has_irq = TRUE, \
    .trigger_register = SNAPMODE1, .trigger_mask = 0x02, \
    .write = write_register, \
    .read_status = read_status, \
    .decode = decode, \
  }

static const EmuCameraChip lm9617 =
    LM_CHIP (NULL, { MONO_SITE, MONO_SITE }, { MONO_SITE, MONO_SITE });
static const EmuCameraChip lm9627 =
    LM_CHIP (&lm9627_sensitivity, { { 0, 1, 0 }, { 1, 0, 0 } }, { { 0, 0, 1 }, { 0, 1, 0 } });

EmuModel *
emu_lm9617_new (EmuHost *host, const ImagerEmulatorSettings *settings, GError **error)
{
  return emu_camera_new (&lm9617, host, settings, error);
}

EmuModel *
emu_lm9627_new (EmuHost *host, const ImagerEmulatorSettings *settings, GError **error)
{
  return emu_camera_new (&lm9627, host, settings, error);
}
