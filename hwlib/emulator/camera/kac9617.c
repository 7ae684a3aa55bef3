/* The KAC-9617's registers and their meaning, from revision 1.5 of its datasheet. */
#include "emulator/camera/family.h"

enum {
  UPDATE = 0x00,
  RESERVED_0A = 0x0a,
  SWLSB = 0x0d,
  BGAIN = 0x1a,
  GGAIN = 0x1b,
  RGAIN = 0x1c,
  BP1SLOPEH = 0x1d,
  BP1SLOPEL = 0x1e,
  BP1LEVA = 0x1f,
  BP2SLOPEH = 0x20,
  BP2SLOPEL = 0x21,
  BP1LEVB = 0x22,
  RESERVED_23 = 0x23,
  RESERVED_24 = 0x24,
  BP2LEV = 0x25,
  OCR = 0x2b,
  UNLOCK_30 = 0x30,
  UNLOCK_32 = 0x32,
};

#define MCFG1_UNLOCK 0x08
#define UNLOCK_KEY 0x40
#define DISPLAY_END_COLUMN_MIN 63
#define SHUTTER_ROWS_MAX 2047

/* The steps of section 5.6. */
enum {
  UNLOCK_CLOSED,
  UNLOCK_OPENED,
  UNLOCK_HAS_32,
  UNLOCK_HAS_30,
};

static const EmuRegister register_map[EMU_REGISTER_COUNT] = {
  REGISTER (UPDATE, 0x00, 0x01),
  REGISTER (REV, EMU_KAC9617_REVISION, 0x00, .status = 0xff),
  REGISTER (MCFG0, 0x00, 0x75, .status = 0x80),
  REGISTER (MCFG1, 0x00, 0xfc),
  REGISTER (PCR, 0x00, 0x0f),
  REGISTER (VCLKGEN, 0x04, 0xdf, .latched = 0xff),
  REGISTER (VMODE0, 0x00, 0xf0),
  REGISTER (VMODE1, 0x00, 0xff),
  REGISTER (VMODE2, 0x00, 0xf0),
  REGISTER (SNAPMODE, 0x00, 0xf7),
  REGISTER (RESERVED_0A, 0x00, 0x00),
  REGISTER (SROWS, 0x00, 0xff, .latched = 0xff),
  REGISTER (SROWE, 0xfb, 0xff, .latched = 0xff),
  REGISTER (SWLSB, 0x00, 0x83, .latched = 0xff),
  REGISTER (DROWS, 0x00, 0xff),
  REGISTER (DROWE, 0xfb, 0xff),
  REGISTER (DCOLS, 0x00, 0xff),
  REGISTER (DCOLE, 0xa5, 0xff),
  /* SwLsb moves the scan window, so it waits like the rest of that (2.0, note d). */
  REGISTER (DWLSB, 0x32, 0x7f, .latched = 0x40),
  REGISTER (ITIMEH, 0x00, 0x0f, .latched = 0xff),
  REGISTER (ITIMEL, 0x00, 0xff, .latched = 0xff),
  REGISTER (RDELAYH, 0x00, 0x07, .latched = 0xff),
  REGISTER (RDELAYL, 0x00, 0xff, .latched = 0xff),
  REGISTER (FDELAYH, 0x00, 0x0f, .latched = 0xff),
  REGISTER (FDELAYL, 0x00, 0xff, .latched = 0xff),
  REGISTER (VGAIN, 0x00, 0x3f),
  REGISTER (BGAIN, 0x00, 0x7f),
  REGISTER (GGAIN, 0x00, 0x7f),
  REGISTER (RGAIN, 0x00, 0x7f),
  REGISTER (BP1SLOPEH, 0x00, 0x3f, .latched = 0xff),
  REGISTER (BP1SLOPEL, 0x00, 0xff, .latched = 0xff),
  REGISTER (BP1LEVA, 0x00, 0xff),
  REGISTER (BP2SLOPEH, 0x00, 0x3f, .latched = 0xff),
  REGISTER (BP2SLOPEL, 0x00, 0xff, .latched = 0xff),
  REGISTER (BP1LEVB, 0x00, 0xff),
  REGISTER (RESERVED_23, 0x00, 0x00),
  REGISTER (RESERVED_24, 0x00, 0x00),
  REGISTER (BP2LEV, 0x00, 0xff),
  REGISTER (BLCOEFF, 0x00, 0x3f),
  REGISTER (BPTH0H, 0x00, 0xff),
  REGISTER (BPTH0L, 0x00, 0xf0),
  REGISTER (BPTH1H, 0x00, 0xff),
  REGISTER (BPTH1L, 0x00, 0xf0),
  REGISTER (OCR, 0x00, 0xfe),
};

static void
write_unlock_key (EmuRegisters *registers, EmuHost *host, guint8 reg, guint8 value)
{
  int step = reg == UNLOCK_32 ? UNLOCK_OPENED : UNLOCK_HAS_32;

  if (registers->unlock_step == step && value == UNLOCK_KEY)
    registers->unlock_step++;
  else
    emu_host_violation (host, "%02Xh to %02Xh is not the unlock sequence's next step", value, reg);
}

static void
follow_unlock_bit (EmuRegisters *registers, EmuHost *host, guint8 mcfg1)
{
  guint8 changed = mcfg1 ^ registers->written[MCFG1];

  if ((changed & MCFG1_UNLOCK) && changed != MCFG1_UNLOCK)
    emu_host_violation (host, "the unlock sequence changes more of MCFG1 than bit 3");
  if (mcfg1 & MCFG1_UNLOCK) {
    registers->unlock_step = MAX (registers->unlock_step, UNLOCK_OPENED);
    return;
  }
  if (registers->unlock_step == UNLOCK_HAS_30)
    registers->unlocked = TRUE;
  else if (registers->unlock_step != UNLOCK_CLOSED)
    emu_host_violation (host, "the unlock sequence ends before both of its keys are written");
  registers->unlock_step = UNLOCK_CLOSED;
}

static void
write_register (EmuRegisters *registers, EmuHost *host, guint8 reg, guint8 value)
{
  if (reg == UNLOCK_30 || reg == UNLOCK_32) {
    write_unlock_key (registers, host, reg, value);
    return;
  }
  if (reg == MCFG1)
    follow_unlock_bit (registers, host, value);
  if (reg == PCR && bit (value, 2) != bit (value, 1))
    emu_host_violation (host, "PwdnCGA is neither 00 nor 11");
  if (reg == SNAPMODE && bit (value, 0) && bits (value, 7, 6) == 0)
    emu_host_violation (host, "SsFrames 00 is reserved");
  emu_family_write (registers, host, reg, value);
}

static void
latch (EmuRegisters *registers)
{
  if (registers->written[UPDATE]) {
    registers->written[UPDATE] = 0;
    emu_registers_latch (registers);
  }
}

/* Section 6. */
static void
decode_snapshot (const guint8 *r, EmuSnapshotSetup *snapshot)
{
  snapshot->pin_enabled = snapshot->freezes = bit (r[SNAPMODE], 0);
  snapshot->reset_frames = MAX (bits (r[SNAPMODE], 7, 6), 1);
  snapshot->sync_in_readout = !snapshot->shutter;
}

static gboolean
uses_shutter (const EmuCameraSetup *setup)
{
  return setup->snapshot.freezes && setup->snapshot.shutter;
}

/* Sections 2.2, 5.3, 5.5 and 6.3. */
static void
decode_timing (const guint8 *r, EmuCameraSetup *setup)
{
  double limit_factor = setup->framer.interlaced ? 2 : setup->framer.halve_rows ? 0.5 : 1;

  if (bit (r[SWLSB], 7))
    setup->scan = (EmuSpan){ 2 * r[SROWS] + bit (r[SWLSB], 0), 2 * r[SROWE] + bit (r[SWLSB], 1) };
  setup->clock_divider = MAX (bits (r[VCLKGEN], 4, 0), 1);
  setup->integration_limit_rows = uses_shutter (setup)
      ? SHUTTER_ROWS_MAX
      : limit_factor * (emu_span_get_length (setup->scan) + setup->frame_delay_rows);
}

/* Sections 5.2 and 9. Assumed: an amplifier that is powered down is bypassed, and the colour
 * amplifiers serve the sites of a GRBG mosaic, as on the LM9627. */
static void
decode_amplifiers (const guint8 *r, EmuAnalog *analog)
{
  static const guint8 site_register[2][2] = { { GGAIN, RGAIN }, { BGAIN, GGAIN } };
  double video_gain = bit (r[PCR], 3) ? 1 : 1 + 0.07032 * r[VGAIN];
  gboolean color_off = bits (r[PCR], 2, 1) == 3;

  for (int y = 0; y < 2; y++) {
    for (int x = 0; x < 2; x++) {
      int code = r[bit (r[MCFG0], 0) ? GGAIN : site_register[y][x]];

      analog->site_gain[y][x] = video_gain * (color_off ? 1 : 1 + code / 32.0);
    }
  }
  analog->offset_codes =
      (bit (r[OCR], 7) ? -1 : 1) * bits (r[OCR], 6, 1) * EMU_KAC9617_OFFSET_STEP_CODES;
}

/* Section 5.6. */
static void
decode_knees (const guint8 *r, EmuAnalog *analog)
{
  analog->knees[0] =
      (EmuKnee){ r[BP1LEVA] * EMU_KNEE_CODES_PER_LEVEL, pair (r, BP1SLOPEH) / EMU_SLOPE_UNITY };
  analog->knees[1] =
      (EmuKnee){ r[BP2LEV] * EMU_KNEE_CODES_PER_LEVEL, pair (r, BP2SLOPEH) / EMU_SLOPE_UNITY };
  if (pair (r, BP1SLOPEH) != 0) {
    analog->n_knees = pair (r, BP2SLOPEH) != 0 && r[BP2LEV] > r[BP1LEVA] ? 2 : 1;
  } else if (pair (r, BP2SLOPEH) != 0) {
    analog->knees[0] = analog->knees[1];
    analog->n_knees = 1;
  }
}

/* Section 7. */
static void
decode_corrections (const guint8 *r, EmuCameraSetup *setup)
{
  setup->bad_pixel.distance = bit (r[MCFG0], 2) ? 1 : 2;
  setup->black.mask = EMU_ADC_MAX >> bits (r[BLCOEFF], 5, 3);
  setup->black.weight = 1.0 / (128 << bits (r[BLCOEFF], 2, 0));
}

static const char *
find_fault (const EmuRegisters *registers, const EmuCameraSetup *setup)
{
  const guint8 *r = registers->active;
  const EmuFramer *framer = &setup->framer;

  if (framer->columns.last < DISPLAY_END_COLUMN_MIN)
    return "the display window ends before column 63";
  if (framer->interlaced && (framer->halve_rows || framer->halve_columns))
    return "interlace is combined with sub-sampling";
  if (framer->interlaced && emu_span_get_length (setup->scan) % 2 == 0)
    return "interlace has an even number of scan rows";
  if (uses_shutter (setup) && setup->integration_rows == 0)
    return "the external shutter opens for 0 rows";
  if (r[BP1LEVA] != r[BP1LEVB])
    return "BP1LEVA differs from BP1LEVB";
  if (r[MCFG1] & MCFG1_UNLOCK)
    return "the unlock sequence is left open";
  if (!registers->unlocked && (pair (r, BP1SLOPEH) != 0 || pair (r, BP2SLOPEH) != 0))
    return "a breakpoint is set without the unlock sequence";
  return NULL;
}

static void
decode (const EmuRegisters *registers, EmuCameraSetup *setup)
{
  const guint8 *r = registers->active;

  emu_family_decode (r, setup);
  decode_snapshot (r, &setup->snapshot);
  decode_timing (r, setup);
  decode_amplifiers (r, &setup->analog);
  if (registers->unlocked)
    decode_knees (r, &setup->analog);
  decode_corrections (r, setup);
  setup->fault = find_fault (registers, setup);
}

static const EmuCameraChip kac9617 = {
  .registers = register_map,
  .pixels = {
    .site_response = { { MONO_SITE, MONO_SITE }, { MONO_SITE, MONO_SITE } },
    .dark_codes_per_s = 130,
    .read_noise_codes = 4,
    .fixed_pattern_codes = 0.001f * (EMU_ADC_MAX + 1),
    .prnu = 0.007f,
    .offset_codes = { EMU_KAC9617_OFFSET_MIN_CODES, EMU_KAC9617_OFFSET_MAX_CODES },
  },
  .has_oe = TRUE,
  .write = write_register,
  .latch = latch,
  .decode = decode,
};

EmuModel *
emu_kac9617_new (EmuHost *host, const ImagerEmulatorSettings *settings, GError **error)
{
  return emu_camera_new (&kac9617, host, settings, error);
}
