/* TI LM98519. Its six channels are numbered as in its registers: 2 x colour + (0 or 1). */
#pragma once

#include "chips/scanner/scanner.h"

#define N_CHANNELS 6

/* Table 10. */
/* clang-format off */
enum {
  ANLG_CONFIG, INTF_CONFIG, CLP_CONFIG, CDSG_CONFIG, CONFIG4, CONFIG5, SRESET, REVISION,
  FIRST_CHANNEL,
  TARG_BLK_R = 0x20,
  BLKCLP_CTL0 = 0x23,
  BLKCLP_CTL1, CDAC_THLD_MSB, CDAC_THLD_LSB, HIGH_SPEED, AGC_CONFIG, PK_AVE, PK_DET_ST_MSB,
  PK_DET_ST_LSB, PK_DET_WID_MSB, PK_DET_WID_LSB, AGC_DURATION, AGC_TARGET_MSB, AGC_TARGET_LSB,
  AGC_TOLERANCE, AGC_BLKINT, AGC_STATUS,
  TEST_PAT_CTL = 0x38,
  TESTPLVL_MSB, TESTPLVL_LSB, PATW, PATS, LINE_INTVL,
};
/* clang-format on */

#define ACTIVE_BIAS BIT (ANLG_CONFIG, 7)
#define PASSIVE_BIAS BIT (ANLG_CONFIG, 6)
#define SOURCE_FOLLOWER BIT (ANLG_CONFIG, 5)
#define ANALOG_POWER_DOWN BIT (ANLG_CONFIG, 4)
#define SIX_CHANNELS BIT (ANLG_CONFIG, 3)
#define VCLP_BUFFER_OFF BIT (ANLG_CONFIG, 2)
#define TIMING_MONITOR BIT (ANLG_CONFIG, 1)
#define MODE_CDS BIT (ANLG_CONFIG, 0)
#define AGC_ACTIVE_HIGH BIT (INTF_CONFIG, 5)
#define PROTECTION BIT (INTF_CONFIG, 4)
#define MCLK_PRESENT BIT (INTF_CONFIG, 3)
#define SWAP_RED_BLUE BIT (INTF_CONFIG, 0)
#define MODE_PULSES BIT (CLP_CONFIG, 7)
#define SAMPLE_EDGE BIT (CLP_CONFIG, 6)
#define HOLD_EDGE BIT (CLP_CONFIG, 5)
#define SHP_ACTIVE_HIGH BIT (CLP_CONFIG, 4)
#define AFE_PHASE BITS (CLP_CONFIG, 3, 2)
#define MODE_SHP_SHD BIT (CLP_CONFIG, 1)
#define CLAMP_GATED BIT (CLP_CONFIG, 0)
#define FDAC_LARGE(color) BIT (CDSG_CONFIG, 3 + (color))
#define CDS_GAIN(color) BIT (CDSG_CONFIG, color)
#define CLAMP_DIVIDER BIT (CONFIG4, 7)
#define REFERENCE_POWER_DOWN BIT (CONFIG4, 6)
#define CLPIN_EDGE BIT (CONFIG4, 5)
#define INPUT_EDGE BIT (CONFIG4, 4)
#define CLOCK_RANGE BITS (CONFIG4, 3, 2)
#define MODE_NOT_SH3 BIT (CONFIG4, 1)
#define CLOCK_DOUBLER BIT (CONFIG4, 0)
#define OUTPUT_ENABLE(color) BIT (CONFIG5, color)
#define FSM_RESET 0x02
#define REG_RESET 0x01

#define CHANNEL(channel) (FIRST_CHANNEL + 4 * (channel))
#define PGA(channel) BYTE (CHANNEL (channel))
#define CDAC(channel) BITS (CHANNEL (channel) + 1, 4, 0)
#define FDAC(channel) SPLIT (BYTE (CHANNEL (channel) + 2), BITS (CHANNEL (channel) + 3, 7, 5))
#define GAIN_REGISTERS G_GUINT64_CONSTANT (0x11111100)
#define DAC_REGISTERS G_GUINT64_CONSTANT (0xeeeeee00)

#define BLACK_TARGET(color) BITS (TARG_BLK_R + (color), 6, 0)
#define BLACK_LINES BITS (BLKCLP_CTL0, 7, 6)
#define FAST_STEP BIT (BLKCLP_CTL0, 4)
#define AUTO_BLKCLP BIT (BLKCLP_CTL0, 3)
#define BLACK_LOOP BIT (BLKCLP_CTL0, 2)
#define FAST_MODE BIT (BLKCLP_CTL0, 1)
#define FDAC_ONLY BIT (BLKCLP_CTL0, 0)
#define BLACK_AVERAGE BITS (BLKCLP_CTL1, 7, 3)
#define BLACK_INTEGRATION BITS (BLKCLP_CTL1, 2, 0)
#define CDAC_THRESHOLD SPLIT (BYTE (CDAC_THLD_MSB), BITS (CDAC_THLD_LSB, 7, 6))
#define FAST_HYSTERESIS BITS (HIGH_SPEED, 7, 5)
#define FAST_THRESHOLD BITS (HIGH_SPEED, 4, 0)

#define AGC_INCREMENTAL BIT (AGC_CONFIG, 7)
#define AGC_USE_BLACK BIT (AGC_CONFIG, 6)
#define AGC_FROM_BLKCLP BIT (AGC_CONFIG, 5)
#define AGC_PIN_OFF BIT (AGC_CONFIG, 4)
#define AGC_ON BIT (AGC_CONFIG, 0)
#define PEAK_AVERAGE BITS (PK_AVE, 2, 0)
#define PEAK_START SPLIT (BYTE (PK_DET_ST_MSB), BYTE (PK_DET_ST_LSB))
#define PEAK_WIDTH SPLIT (BYTE (PK_DET_WID_MSB), BYTE (PK_DET_WID_LSB))
#define AGC_TARGET SPLIT (BYTE (AGC_TARGET_MSB), BIT (AGC_TARGET_LSB, 7))
#define AGC_MARGIN BITS (AGC_TOLERANCE, 5, 0)
#define AGC_INTEGRATION BITS (AGC_BLKINT, 2, 0)
#define AGC_ERRORS BITS (AGC_STATUS, 5, 0)

#define PATSW BIT (TEST_PAT_CTL, 7)
#define PATMODE BITS (TEST_PAT_CTL, 6, 5)
#define PATREGSEL BITS (TEST_PAT_CTL, 4, 3)
#define TESTPLVL SPLIT (BYTE (TESTPLVL_MSB), BITS (TESTPLVL_LSB, 7, 6))
#define LINE_INT BITS (LINE_INTVL, 3, 0)

/* Section 7.3.4 and equation 3. */
#define CDS_GAIN_FACTOR 2.1
#define MAX_GAIN (CDS_GAIN_FACTOR * 283 / (283 - 255))
#define CDAC_RANGE_MV 277.0
#define FDAC_SMALL_MV 60.0
#define FDAC_LARGE_MV 111.0
#define MAX_OFFSET_MV (CDAC_RANGE_MV + FDAC_LARGE_MV)
#define CDAC_CENTER 16
#define FDAC_CENTER 1024
#define CDAC_AUTOMATIC (-16)

/* In the order of their controls. */
enum {
  LOOP_AUTO,
  LOOP_OFF,
  LOOP_BOTH,
  LOOP_FINE
};
enum {
  SAMPLING_SH3,
  SAMPLING_SH2,
  SAMPLING_SH1A,
  SAMPLING_SH1B,
  SAMPLING_CDSA,
  SAMPLING_CDSB
};

typedef struct {
  Scanner scanner;
  gboolean white_running, white_held;
  gint64 white_begin_ns;
  guint white_runs, recoveries;
  guint unconverged; /* the channels whose black was far from its target in the buffer before */
  gint64 read_back_ns;
  guint bias_source; /* of the clamp voltage, when the inputs were last charged */
  /* black-loop=auto's run with the coarse DACs. */
  struct {
    int lines, lines_left; /* `lines` is 0 outside a run */
    gint64 begin_ns, end_ns; /* of the latest one that began while streaming */
  } coarse;
} Lm98519;

/* lm98519-tables.c */

extern const ImagerRegister lm98519_registers[];
extern const ImagerNamedField lm98519_fields[];
extern const ImagerControlEntry lm98519_controls[];

/* lm98519-port.c */

gboolean lm98519_read (ImagerContext *context, guint8 address, guint8 *value, GError **error);
gboolean lm98519_write (ImagerContext *context, guint8 address, guint8 value, GError **error);
gboolean lm98519_power_up (ImagerContext *context, GError **error);
/* Charges the inputs again, if the active bias has been given another voltage source. */
gboolean lm98519_renew_bias (ImagerContext *context, GError **error);
/* Writes a register with one field unlike what is staged, and leaves the rest to a later flush. */
gboolean lm98519_write_override (
    ImagerContext *context, ImagerField field, guint value, GError **error);

/* lm98519-channels.c */

void lm98519_stage_channels (ImagerContext *context);
/* Tells the controls what the channels' registers hold. Returns green's gain. */
double lm98519_report_channels (ImagerContext *context);
/* The value of the control whose name has the colour between `prefix` and `suffix`. */

/* lm98519-loops.c */

gboolean lm98519_check_loops (
    const ImagerSettings *settings, const ScannerPlan *plan, GError **error);
gboolean lm98519_check_trigger (
    ImagerContext *context, const ImagerSettings *settings, GError **error);
void lm98519_stage_loops (ImagerContext *context);
/* Plans black-loop=auto's coarse run for the start of a stream. */
void lm98519_plan_coarse_run (ImagerContext *context);
/* The same while streaming, after a change that moves black. It also starts the run. */
void lm98519_repeat_coarse_run (ImagerContext *context, GError **error);
/* Whether a loop was taking large steps during the frame. */
gboolean lm98519_is_settling (ImagerContext *context, const ImagerFrame *frame);
/* Writes what is staged, with the loops out of the way of the registers that they own. */
gboolean lm98519_flush (ImagerContext *context, GError **error);
/* Starts, follows and mends the loops, after a buffer. */
gboolean lm98519_poll_loops (ImagerContext *context, GError **error);
