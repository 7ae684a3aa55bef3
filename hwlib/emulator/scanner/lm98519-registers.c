/* The LM98519's register map, and the rules for writing it. */
#include "emulator/scanner/lm98519.h"

#define SETTLING_NS 18000000
#define SRESET_REGISTERS 0x01

/* A row of the map: reset value, writable bits. */
#define ROW(name, ...) [name] = { #name, __VA_ARGS__ }
#define CHANNEL(n, name) \
  [CHANNEL_REGISTERS + 4 * (n)] = { "GA_" name, 0, 0xff }, { "C_OFFS_" name, 0x10, 0x1f }, \
                           { "F_OFFS_" name, 0x80, 0xff }, \
  { \
    "F_OFFS_" name "_LSB", 0, 0xe0 \
  }

static const EmuRegister map[EMU_REGISTER_COUNT] = {
  ROW (ANLG_CONFIG, 0x28, 0xff),
  ROW (INTF_CONFIG, 0x10, 0x39),
  ROW (CLP_CONFIG, 0x9c, 0xff),
  ROW (CDSG_CONFIG, 0, 0x3f),
  ROW (CONFIG4, 0, 0xff),
  ROW (CONFIG5, 0x77, 0x07),
  ROW (SRESET, 0, 0x03),
  ROW (REVISION, 0x10, 0, 0xff),
  CHANNEL (0, "R1"),
  CHANNEL (1, "R2"),
  CHANNEL (2, "G1"),
  CHANNEL (3, "G2"),
  CHANNEL (4, "B1"),
  CHANNEL (5, "B2"),
  [TARG_BLK] = { "TARG_BLK_R", 0x20, 0x7f },
  { "TARG_BLK_G", 0x20, 0x7f },
  { "TARG_BLK_B", 0x20, 0x7f },
  ROW (BLKCLP_CTL0, 0x0c, 0xdf),
  ROW (BLKCLP_CTL1, 0x84, 0xff),
  ROW (CDAC_THLD_MSB, 0x50, 0xff),
  ROW (CDAC_THLD_LSB, 0x40, 0xc0),
  ROW (HIGH_SPEED, 0x88, 0xff),
  ROW (AGC_CONFIG, 0, 0xf1),
  ROW (PK_AVE, 0x04, 0x07),
  ROW (PK_DET_ST_MSB, 0, 0xff),
  ROW (PK_DET_ST_LSB, 0, 0xff),
  ROW (PK_DET_WID_MSB, 0, 0xff),
  ROW (PK_DET_WID_LSB, 0, 0xff),
  ROW (AGC_DURATION, 0x10, 0xff),
  ROW (AGC_TARGET_MSB, 0xe0, 0xff),
  ROW (AGC_TARGET_LSB, 0, 0x80),
  ROW (AGC_TOLERANCE, 0x28, 0x3f),
  ROW (AGC_BLKINT, 0, 0x07),
  ROW (AGC_STATUS, 0, 0, 0xff),
  { "34h", 0x32 },
  { "35h", 0x54 },
  { "36h" },
  { "37h" },
  ROW (TEST_PAT_CTL, 0, 0xf8),
  ROW (TESTPLVL_MSB, 0, 0xff),
  ROW (TESTPLVL_LSB, 0, 0xc0),
  ROW (PATW, 0, 0xff),
  ROW (PATS, 0, 0xff),
  ROW (LINE_INTVL, 0, 0x0f),
};

void
emu_lm98519_reset (EmuLm98519 *self)
{
  emu_registers_reset (&self->bank, map);
  self->r = self->bank.written;
  self->state = (EmuLm98519State){ 0 };
  self->biased = FALSE;
}

static gboolean
has_reserved_code (guint8 reg, guint8 value)
{
  if (reg == BLKCLP_CTL1)
    return (value & 7) == 7 || (value >> 3 >= 7 && value >> 3 < 16);
  return (reg == PK_AVE && (value & 7) > 5) || (reg == AGC_BLKINT && (value & 7) == 7);
}

/* The bits that a running loop keeps for itself (7.3.5.2, 7.3.5.4). */
static guint8
get_locked_bits (const EmuLm98519 *self, guint8 reg)
{
  gboolean white_runs = self->r[AGC_CONFIG] & AGC_ON;

  if (reg == CDSG_CONFIG)
    return white_runs ? CDSG_GAINS : 0;
  if (reg < CHANNEL_REGISTERS || reg >= TARG_BLK)
    return 0;
  return (reg % 4 == GAIN ? white_runs : emu_lm98519_black_loop_runs (self)) ? map[reg].writable
                                                                             : 0;
}

static int
get_clamp_source (const guint8 *r)
{
  return (r[ANLG_CONFIG] & ANLG_BUFFER_OFF) | (r[CONFIG4] & CONFIG4_DIVIDER);
}

/* 7.3.1: protection until the sensor has settled after power-up, and then the bias. */
static void
follow_input_sequence (EmuLm98519 *self, gboolean was_protected, gboolean had_bias)
{
  EmuHost *host = self->parent.host;
  gboolean protected = self->r[INTF_CONFIG] & INTF_PROTECTION,
           bias = self->r[ANLG_CONFIG] & ANLG_BIAS;
  gboolean charging = bias && !protected, was_charging = had_bias && !was_protected;

  if (was_protected && !protected && host->now_ns < SETTLING_NS)
    emu_host_violation (host, "the input protection is switched off within 18 ms of power-up");
  if (protected && bias && !(was_protected && had_bias))
    emu_host_violation (host, "the input bias and the input protection are on together");
  if (charging && !was_charging) {
    self->bias_since_ns = host->now_ns;
    self->bias_source = self->r[ANLG_CONFIG] & ANLG_ACTIVE_BIAS ? get_clamp_source (self->r) : -1;
  }
  if (was_charging && !bias) {
    if (host->now_ns - self->bias_since_ns < SETTLING_NS)
      emu_host_violation (host, "the input bias is switched off within 18 ms");
    self->biased = TRUE;
  }
  if (protected)
    self->biased = FALSE;
}

static void
reset_softly (EmuLm98519 *self)
{
  if (self->r[SRESET] & SRESET_REGISTERS)
    emu_lm98519_reset (self);
  self->state = (EmuLm98519State){ 0 };
  self->r[SRESET] = self->r[AGC_STATUS] = 0;
  self->r[AGC_CONFIG] &= ~AGC_ON;
}

void
emu_lm98519_write (EmuLm98519 *self, guint8 reg, guint8 value)
{
  guint8 *r = self->r, before = r[reg], locked = get_locked_bits (self, reg);
  gboolean was_protected = r[INTF_CONFIG] & INTF_PROTECTION, had_bias = r[ANLG_CONFIG] & ANLG_BIAS;

  if (has_reserved_code (reg, value)) {
    emu_host_violation (self->parent.host, "%02Xh is a reserved code of %s", value, map[reg].name);
    return;
  }
  /* Reserved bits have to keep their reset values, so the bank is shown only those that differ. */
  value ^= map[reg].reset & ~map[reg].writable;
  emu_registers_write (&self->bank, self->parent.host, reg, (value & ~locked) | (before & locked));

  follow_input_sequence (self, was_protected, had_bias);
  if (reg == SRESET && r[reg])
    reset_softly (self);
  else if (reg == BLKCLP_CTL0)
    self->state.black_lines = 0;
  else if (reg == AGC_CONFIG && (r[reg] & ~before & AGC_ON))
    emu_lm98519_start_white_loop (self);
  else if (reg == TEST_PAT_CTL && !(before & TEST_PATSW))
    self->state.pattern_line = 0;
  emu_lm98519_follow_agc_pin (self);
}

/* Table 6. */
static const char *
find_sampling_fault (const guint8 *r)
{
  gboolean cds = r[ANLG_CONFIG] & ANLG_CDS, sh3 = !(r[CONFIG4] & CONFIG4_NOT_SH3);

  if (r[CLP_CONFIG] & CLP_SHP_SHD ? sh3 : cds || !(r[CLP_CONFIG] & CLP_EXTERNAL_PULSES))
    return "in a sampling mode that does not exist";
  if (sh3 && (r[CONFIG4] & CONFIG4_DOUBLER))
    return "in SH3 mode with the clock doubler";
  if (sh3 && (r[CLP_CONFIG] & CLP_AFEPHASE) != CLP_AFEPHASE)
    return "in SH3 mode without AFEPHASE 11";
  return NULL;
}

static const char *
find_clock_fault (const EmuLm98519 *self, int words)
{
  static const double ranges_hz[][2] = { { 40e6, 65e6 }, { 20e6, 40e6 }, { 10e6, 20e6 },
    { 10e6, 20e6 } };
  const double *range_hz = ranges_hz[self->r[CONFIG4] >> 2 & 3];
  gboolean doubler = self->r[CONFIG4] & CONFIG4_DOUBLER;
  double adc_hz = self->parent.settings.mclk_hz * (doubler ? 2 : 1);

  if (doubler && emu_lm98519_get_turns (self) == 1)
    return "with the clock doubler in 3-channel mode";
  if (adc_hz < 10e6 || adc_hz > 32.5e6 * emu_lm98519_get_turns (self))
    return "with an ADC clock outside 10 to 65 MHz, or to 32.5 MHz in 3-channel mode";
  if (adc_hz < range_hz[0] || adc_hz > range_hz[1])
    return "with a clock range that does not hold the ADC clock";
  if (!emu_scanner_line_fits (&self->parent, words, adc_hz))
    return "of lines that are shorter than their words take";
  return NULL;
}

const char *
emu_lm98519_find_fault (const EmuLm98519 *self, int words)
{
  const char *sampling_fault = find_sampling_fault (self->r);

  if (self->r[INTF_CONFIG] & INTF_PROTECTION)
    return "with the input protection on";
  if (self->r[ANLG_CONFIG] & ANLG_BIAS)
    return "with the input bias on";
  if (!self->biased)
    return "before the inputs have been biased";
  if (self->bias_source >= 0 && self->bias_source != get_clamp_source (self->r))
    return "with another source of the clamp voltage than the active bias had";
  return sampling_fault ? sampling_fault : find_clock_fault (self, words);
}
