/* The inside of the LM98519 model. Channels count R1, R2, G1, G2, B1, B2, as their registers do. */
#pragma once

#include "emulator/board/registers.h"
#include "emulator/scanner/scanner.h"

/* Table 10. */
enum {
  ANLG_CONFIG,
  INTF_CONFIG,
  CLP_CONFIG,
  CDSG_CONFIG,
  CONFIG4,
  CONFIG5,
  SRESET,
  REVISION,
  CHANNEL_REGISTERS,
  TARG_BLK = 0x20,
  BLKCLP_CTL0 = 0x23,
  BLKCLP_CTL1,
  CDAC_THLD_MSB,
  CDAC_THLD_LSB,
  HIGH_SPEED,
  AGC_CONFIG,
  PK_AVE,
  PK_DET_ST_MSB,
  PK_DET_ST_LSB,
  PK_DET_WID_MSB,
  PK_DET_WID_LSB,
  AGC_DURATION,
  AGC_TARGET_MSB,
  AGC_TARGET_LSB,
  AGC_TOLERANCE,
  AGC_BLKINT,
  AGC_STATUS,
  TEST_PAT_CTL = 0x38,
  TESTPLVL_MSB,
  TESTPLVL_LSB,
  PATW,
  PATS,
  LINE_INTVL,
};

/* A channel's four registers. */
enum {
  GAIN,
  CDAC,
  FDAC_MSB,
  FDAC_LSB
};

enum {
  ANLG_BIAS = 0xc0,
  ANLG_ACTIVE_BIAS = 0x80,
  ANLG_POWER_DOWN = 0x10,
  ANLG_SIX_CHANNELS = 0x08,
  ANLG_BUFFER_OFF = 0x04,
  ANLG_MONITOR = 0x02,
  ANLG_CDS = 0x01,
  INTF_AGC_ACTIVE_HIGH = 0x20,
  INTF_PROTECTION = 0x10,
  INTF_MCLK_PRESENT = 0x08,
  INTF_SWAP = 0x01,
  CLP_EXTERNAL_PULSES = 0x80,
  CLP_AFEPHASE = 0x0c,
  CLP_SHP_SHD = 0x02,
  CLP_GATED = 0x01,
  CDSG_GAINS = 0x07,
  CONFIG4_DIVIDER = 0x80,
  CONFIG4_REFERENCE_DOWN = 0x40,
  CONFIG4_NOT_SH3 = 0x02,
  CONFIG4_DOUBLER = 0x01,
  BLK_FAST_HALVES = 0x10,
  BLK_AUTO_PULSE = 0x08,
  BLK_ENABLE = 0x04,
  BLK_FAST = 0x02,
  BLK_FINE_ONLY = 0x01,
  AGC_INCREMENTAL = 0x80,
  AGC_LESS_BLACK = 0x40,
  AGC_FROM_BLKCLP = 0x20,
  AGC_PIN_OFF = 0x10,
  AGC_ON = 0x01,
  TEST_PATSW = 0x80,
};

enum {
  PIN_RESET,
  PIN_AGC,
  PIN_SENB,
  PIN_SCLK,
  PIN_SDI,
  PIN_SDO,
  PIN_COUNT
};

#define CHANNELS 6
#define ADC_MAX 1023
#define CODES_PER_V 850.0
#define CDAC_CENTER 16
#define FDAC_CENTER 1024

/* What a state machine reset clears. */
typedef struct {
  int black_lines;
  double fdac_remainder[CHANNELS];
  gboolean fast[CHANNELS];
  int white_lines;
  gint64 pattern_line;
} EmuLm98519State;

typedef struct {
  EmuScanner parent;
  float offset_v[CHANNELS], cdac_step_v[CHANNELS]; /* this part's */

  EmuRegisters bank;
  guint8 *r; /* the bank's values */
  EmuLm98519State state;
  gint64 bias_since_ns;
  gboolean biased;
  int bias_source; /* what fed VCLP_EXT when the active bias began; -1 after a passive one */

  gboolean levels[PIN_COUNT];
  guint32 shifted;
  int shifted_bits;
  guint8 answer; /* to a read, for the cycle after it */
  int answer_end; /* the clock of that cycle that carries its last bit, or 0 */
} EmuLm98519;

/* Words of a line, without the latency. `end` is not included. */
typedef struct {
  int start, end;
} EmuWords;

static inline guint8 *
emu_lm98519_get_channel (const EmuLm98519 *self, int channel)
{
  return self->r + CHANNEL_REGISTERS + 4 * channel;
}

static inline int
emu_lm98519_get_fdac (const guint8 *channel)
{
  return channel[FDAC_MSB] << 3 | channel[FDAC_LSB] >> 5;
}

/* How many channels take turns on each ADC. */
static inline int
emu_lm98519_get_turns (const EmuLm98519 *self)
{
  return self->r[ANLG_CONFIG] & ANLG_SIX_CHANNELS ? 2 : 1;
}

/* Words for each pixel that the chip counts. */
static inline int
emu_lm98519_get_count_unit (const EmuLm98519 *self)
{
  return self->parent.settings.counts_pairs ? emu_lm98519_get_turns (self) : 1;
}

static inline double
emu_lm98519_get_gain (const EmuLm98519 *self, int channel)
{
  return (self->r[CDSG_CONFIG] >> (channel / 2) & 1 ? 2.1 : 1) * 283 /
      (283 - emu_lm98519_get_channel (self, channel)[GAIN]);
}

static inline double
emu_lm98519_get_fdac_step_v (const EmuLm98519 *self, int channel)
{
  return (self->r[CDSG_CONFIG] >> (3 + channel / 2) & 1 ? 0.111 : 0.060) / (FDAC_CENTER - 1);
}

/* lm98519-port.c */
void emu_lm98519_connect_port (EmuLm98519 *self);

/* lm98519-registers.c */
void emu_lm98519_reset (EmuLm98519 *self);
void emu_lm98519_write (EmuLm98519 *self, guint8 reg, guint8 value);
/* The first rule that making a line of so many words breaks, or NULL. */
const char *emu_lm98519_find_fault (const EmuLm98519 *self, int words);

/* lm98519-loops.c. `codes` are a line's red, green and blue from the ADCs. */
gboolean emu_lm98519_black_loop_runs (const EmuLm98519 *self);
/* Both are cut to the line, and empty if they need a BLKCLP that nothing makes. */
EmuWords emu_lm98519_get_black_words (const EmuLm98519 *self);
EmuWords emu_lm98519_get_valid_words (const EmuLm98519 *self);
void emu_lm98519_start_white_loop (EmuLm98519 *self);
void emu_lm98519_follow_agc_pin (EmuLm98519 *self);
void emu_lm98519_run_loops (EmuLm98519 *self, const guint16 *codes);

/* lm98519-output.c: the test patterns and the data pins. */
void emu_lm98519_drive_outputs (EmuLm98519 *self, guint16 *codes, int words);
