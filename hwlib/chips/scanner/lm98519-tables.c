/* The LM98519's registers, fields and controls. */
#include "chips/scanner/lm98519.h"

/* clang-format off */
#define CHANNEL_REGISTERS(name, channel) \
  { "GA_" name, CHANNEL (channel), 0x00, 0xff }, \
  { "C_OFFS_" name, CHANNEL (channel) + 1, 0x10, 0x1f }, \
  { "F_OFFS_" name "_MSB", CHANNEL (channel) + 2, 0x80, 0xff }, \
  { "F_OFFS_" name "_LSB", CHANNEL (channel) + 3, 0x00, 0xe0 }

/* 34h to 37h have to keep their reset values, so they are left out, and never written. */
const ImagerRegister lm98519_registers[] = {
  { "ANLG_CONFIG", 0x00, 0x28, 0xff },    { "INTF_CONFIG", 0x01, 0x10, 0x39 },
  { "CLP_CONFIG", 0x02, 0x9c, 0xff },     { "CDSG_CONFIG", 0x03, 0x00, 0x3f },
  { "CONFIG4", 0x04, 0x00, 0xff },        { "CONFIG5", 0x05, 0x77, 0x07 },
  { "SRESET", 0x06, 0x00, 0x03 },         { "REVISION", 0x07, 0x10, 0x00 },
  CHANNEL_REGISTERS ("R1", 0), CHANNEL_REGISTERS ("R2", 1), CHANNEL_REGISTERS ("G1", 2),
  CHANNEL_REGISTERS ("G2", 3), CHANNEL_REGISTERS ("B1", 4), CHANNEL_REGISTERS ("B2", 5),
  { "TARG_BLK_R", 0x20, 0x20, 0x7f },     { "TARG_BLK_G", 0x21, 0x20, 0x7f },
  { "TARG_BLK_B", 0x22, 0x20, 0x7f },     { "BLKCLP_CTL0", 0x23, 0x0c, 0xdf },
  { "BLKCLP_CTRL1", 0x24, 0x84, 0xff },   { "CDAC_THLD_MSB", 0x25, 0x50, 0xff },
  { "CDAC_THLD_LSB", 0x26, 0x40, 0xc0 },  { "HIGH_SPEED", 0x27, 0x88, 0xff },
  { "AGC_CONFIG", 0x28, 0x00, 0xf1 },     { "PK_AVE", 0x29, 0x04, 0x07 },
  { "PK_DET_ST_MSB", 0x2a, 0x00, 0xff },  { "PK_DET_ST_LSB", 0x2b, 0x00, 0xff },
  { "PK_DET_WID_MSB", 0x2c, 0x00, 0xff }, { "PK_DET_WID_LSB", 0x2d, 0x00, 0xff },
  { "AGC_DURATION", 0x2e, 0x10, 0xff },   { "AGC_TARGET_MSB", 0x2f, 0xe0, 0xff },
  { "AGC_TARGET_LSB", 0x30, 0x00, 0x80 }, { "AGC_TOLERANCE", 0x31, 0x28, 0x3f },
  { "AGC_BLKINT", 0x32, 0x00, 0x07 },     { "AGC_STATUS", 0x33, 0x00, 0x00 },
  { "TEST_PAT_CTL", 0x38, 0x00, 0xf8 },   { "TESTPLVL_MSB", 0x39, 0x00, 0xff },
  { "TESTPLVL_LSB", 0x3a, 0x00, 0xc0 },   { "PATW", 0x3b, 0x00, 0xff },
  { "PATS", 0x3c, 0x00, 0xff },           { "LINE_INTVL", 0x3d, 0x00, 0x0f },
  { 0 },
};

#define CHANNEL_FIELDS(name, channel) \
  { "PGA_" name, PGA (channel) }, { "CDAC_" name, CDAC (channel) }, { "FDAC_" name, FDAC (channel) }
#define COLOR_FIELDS(name, color) \
  { "FdacRange" name, FDAC_LARGE (color) }, { "CdsGain" name, CDS_GAIN (color) }, \
  { "OutputEnable" name, OUTPUT_ENABLE (color) }, { "TargetBlack" name, BLACK_TARGET (color) }, \
  CHANNEL_FIELDS (name "1", 2 * (color)), CHANNEL_FIELDS (name "2", 2 * (color) + 1)

const ImagerNamedField lm98519_fields[] = {
  { "AIB", ACTIVE_BIAS },                  { "PIB", PASSIVE_BIAS },
  { "SourceFollower", SOURCE_FOLLOWER },   { "AnalogPowerDown", ANALOG_POWER_DOWN },
  { "SixChannels", SIX_CHANNELS },         { "VclpBufferDisable", VCLP_BUFFER_OFF },
  { "TimingMonitor", TIMING_MONITOR },     { "SamplingCds", MODE_CDS },
  { "AgcPolarity", AGC_ACTIVE_HIGH },      { "OVP", PROTECTION },
  { "MclkPresent", MCLK_PRESENT },         { "RedBlueSwap", SWAP_RED_BLUE },
  { "SamplingPulses", MODE_PULSES },       { "SampleEdge", SAMPLE_EDGE },
  { "HoldEdge", HOLD_EDGE },               { "ShpShdPolarity", SHP_ACTIVE_HIGH },
  { "AFEPHASE", AFE_PHASE },               { "SamplingShpShd", MODE_SHP_SHD },
  { "ClampGated", CLAMP_GATED },           { "pbufen", CLAMP_DIVIDER },
  { "pd_ref", REFERENCE_POWER_DOWN },      { "ClpinEdge", CLPIN_EDGE },
  { "InputEdge", INPUT_EDGE },             { "ClockRange", CLOCK_RANGE },
  { "SamplingNotSh3", MODE_NOT_SH3 },      { "ClockDoubler", CLOCK_DOUBLER },
  { "FsmReset", BIT (SRESET, 1) },         { "RegReset", BIT (SRESET, 0) },
  { "Revision", BYTE (REVISION) },
  COLOR_FIELDS ("R", 0), COLOR_FIELDS ("G", 1), COLOR_FIELDS ("B", 2),
  { "BlackLines", BLACK_LINES },           { "HighSpeedIntegration", FAST_STEP },
  { "AutoBlkclp", AUTO_BLKCLP },           { "BlackLoop", BLACK_LOOP },
  { "HighSpeed", FAST_MODE },              { "FdacOnly", FDAC_ONLY },
  { "PixelAveraging", BLACK_AVERAGE },     { "OffsetIntegration", BLACK_INTEGRATION },
  { "CdacThreshold", CDAC_THRESHOLD },     { "HighSpeedHysteresis", FAST_HYSTERESIS },
  { "HighSpeedThreshold", FAST_THRESHOLD },{ "IncrementalSearch", AGC_INCREMENTAL },
  { "BlackOffsetEnable", AGC_USE_BLACK },  { "WhiteLoopTrigger", AGC_FROM_BLKCLP },
  { "AgcPinDisable", AGC_PIN_OFF },        { "AGC_ON", AGC_ON },
  { "PK_AVE", PEAK_AVERAGE },              { "PK_DET_ST", PEAK_START },
  { "PK_DET_WID", PEAK_WIDTH },            { "AGCDuration", BYTE (AGC_DURATION) },
  { "AGCTarget", AGC_TARGET },             { "AGCTolerance", AGC_MARGIN },
  { "AGC_BLKINT", AGC_INTEGRATION },       { "ConvergenceErrors", AGC_ERRORS },
  { "PATSW", PATSW },                      { "PATMODE", PATMODE },
  { "PATREGSEL", PATREGSEL },              { "TESTPLVL", TESTPLVL },
  { "PATW", BYTE (PATW) },                 { "PATS", BYTE (PATS) },
  { "LINE_INT", LINE_INT },                { 0 },
};

static const ImagerChoice color_modes[] = { { "three-channel", "One input for each colour" },
  { "six-channel", "Two inputs for each colour: even pixels and odd pixels" } };
static const ImagerChoice samplings[] = {
  { "sh3", "One sample, timed by SAMPLE and HOLD; HOLD also sets the phase" },
  { "sh2", "One sample, timed by SAMPLE and HOLD; later stages follow afe-phase" },
  { "sh1a", "One sample, timed by afe-phase" }, { "sh1b", "One sample, timed by SHD" },
  { "cdsa", "Correlated double sampling, timed by afe-phase" },
  { "cdsb", "Correlated double sampling, timed by SHP and SHD" } };
static const ImagerChoice edges[] = { { "rising", "From low to high" },
  { "falling", "From high to low" } };
static const ImagerChoice biases[] = { { "passive", "A resistor ladder" },
  { "active", "The clamp voltage" }, { "both", "The ladder and the clamp voltage" } };
static const ImagerChoice cds_gains[] = { { "auto", "2.1x where the whole gain is at least that" },
  { "1x", "No gain in the sampler" }, { "2.1x", "A gain of 2.1 in the sampler" } };
static const ImagerChoice fdac_ranges[] = { { "small", "60 mV each way" },
  { "large", "111 mV each way" } };
static const ImagerChoice black_loops[] = {
  { "auto", "Both DACs before the scan, then the fine one" }, { "off", "The offsets stay as set" },
  { "both", "Steer the coarse and the fine DAC" }, { "fine", "Steer only the fine DAC" } };
static const ImagerChoice line_counts[] = { { "endless", "Until it is switched off" },
  { "16-lines", "Stop after 16 lines" }, { "32-lines", "Stop after 32 lines" },
  { "64-lines", "Stop after 64 lines" } };
static const ImagerChoice fast_steps[] = { { "three-quarters", "75 % of the error" },
  { "half", "50 % of the error" } };
static const ImagerChoice black_pulses[] = { { "pin", "The board's BLKCLP pulse" },
  { "internal", "A pulse that the chip makes after CLPIN" } };
static const ImagerChoice searches[] = { { "binary", "Large steps first, then smaller ones" },
  { "incremental", "One gain code a line" } };
static const ImagerChoice white_starts[] = { { "register", "By a register write" },
  { "pin", "By the agc pin, which the board can drive too" } };
static const ImagerChoice references[] = { { "clpin", "The input clamp pulse" },
  { "blkclp", "The black clamp pulse" } };
static const ImagerChoice patterns[] = { { "none", "The sensor's picture" },
  { "fixed", "test-level everywhere" }, { "horizontal", "Steps that rise along each line" },
  { "vertical", "Steps that rise from line to line" },
  { "lattice", "A grid on a ground of test-level" } };
static const ImagerChoice pattern_colors[] = { { "all", "Red, green and blue" },
  { "red", "Only red" }, { "green", "Only green" }, { "blue", "Only blue" } };

#define COLOR_CONTROLS(COLOR, color, index) \
  CONTROL_REAL (CTL_GAIN_##COLOR, LIVE, "linear factor", 1, MAX_GAIN, 1, \
      "The whole gain of " color "'s channel 1. Reading gives what the chip achieved"), \
  CONTROL_REAL (CTL_GAIN_##COLOR##_TRIM, LIVE, "linear factor", 0.05, 20, 1, \
      "The gain of " color "'s channel 2 (odd pixels), as a factor on channel 1's"), \
  CONTROL_CHOICE (CTL_CDS_GAIN_##COLOR, LIVE, cds_gains, 0, \
      "The sampler's part of " color "'s gain"), \
  CONTROL_REAL (CTL_OFFSET_##COLOR, LIVE, "mV", -MAX_OFFSET_MV, MAX_OFFSET_MV, 0, \
      "Added to " color "'s channel 1 before all gain. Reading gives what the chip achieved"), \
  CONTROL_REAL (CTL_OFFSET_##COLOR##_TRIM, LIVE, "mV", -2 * MAX_OFFSET_MV, 2 * MAX_OFFSET_MV, 0, \
      "The offset of " color "'s channel 2 (odd pixels), on top of channel 1's"), \
  CONTROL_INTEGER (CTL_CDAC_##COLOR##1, LIVE, "steps of 18.5 mV", CDAC_AUTOMATIC, 15, CDAC_AUTOMATIC, \
      "The coarse DAC's part of that offset, while the fine one can do the rest; -16 is automatic"), \
  CONTROL_INTEGER (CTL_CDAC_##COLOR##2, LIVE, "steps of 18.5 mV", CDAC_AUTOMATIC, 15, CDAC_AUTOMATIC, \
      "The same for channel 2; -16 is automatic"), \
  CONTROL_CHOICE (CTL_FDAC_RANGE_##COLOR, LIVE, fdac_ranges, 0, \
      "The reach of " color "'s fine DACs", FDAC_LARGE (index)), \
  CONTROL_INTEGER (CTL_BLACK_TARGET_##COLOR, LIVE, "codes", 0, 127, 32, \
      "Where the black loop puts " color "'s black", BLACK_TARGET (index)), \
  CONTROL_SWITCH (CTL_OUTPUT_##COLOR, LIVE, TRUE, "Drive the " color " data pins", OUTPUT_ENABLE (index))

const ImagerControlEntry lm98519_controls[] = {
  CONTROL_INTEGER (CTL_MCLK, AT_OPEN, "Hz", 10000000, 65000000, 32500000,
      "The master clock that the board gives the chip"),
  CONTROL_SWITCH (CTL_WRITE_ONLY, AT_OPEN, FALSE,
      "Never read from the chip: for a board without SDO, or where reads fail. The white loop is "
      "then not available"),
  CONTROL_SWITCH (CTL_EMULATOR_COUNT_PAIRS, AT_OPEN, FALSE,
      "The emulated chip behaves as count-pairs describes"),
  CONTROL_CHOICE (CTL_INPUT_BIAS, AT_OPEN, biases, 0,
      "What charges the coupling capacitors at power-up"),
  CONTROL_INTEGER (CTL_BIAS_TIME, AT_OPEN, "ms", 18, 10000, 18,
      "How long protection, and then bias, stay on at power-up; 18 suits capacitors of 4.7 uF"),
  CONTROL_INTEGER (CTL_EMULATOR_STUCK_HIGH, AT_OPEN, "bit mask", 0, (1 << 30) - 1, 0,
      "Emulated data lines that are stuck at 1: red in bits 0 to 9, then green, then blue"),
  CONTROL_INTEGER (CTL_EMULATOR_STUCK_LOW, AT_OPEN, "bit mask", 0, (1 << 30) - 1, 0,
      "Emulated data lines that are stuck at 0: red in bits 0 to 9, then green, then blue"),
  CONTROL_INTEGER (CTL_EMULATOR_SWAPPED, AT_OPEN, "bit mask", 0, (1 << 30) - 1, 0,
      "Two emulated data lines that are crossed: red in bits 0 to 9, then green, then blue"),
  SCANNER_LINE_CONTROLS (32, 256, ""),

  CONTROL_CHOICE (CTL_COLOR_MODE, AT_START, color_modes, 1, "The inputs in use", SIX_CHANNELS),
  CONTROL_SWITCH (CTL_COUNT_PAIRS, AT_START, FALSE,
      "With six channels, the chip's loops and patterns count an even and an odd pixel as one. "
      "imagerctl selftest shows whether they do"),
  CONTROL_SWITCH (CTL_CLOCK_DOUBLER, AT_START, FALSE,
      "Run the ADCs at twice mclk; for six channels", CLOCK_DOUBLER),
  CONTROL_CHOICE (CTL_SAMPLING, AT_START, samplings, SAMPLING_SH3, "How pixels are sampled"),
  CONTROL_INTEGER (CTL_AFE_PHASE, AT_START, "quarters of a pixel", 0, 3, 3,
      "When the inputs are sampled: each step below 3 is a quarter earlier. With three channels "
      "only odd or even counts, and even is half a pixel earlier", AFE_PHASE),
  CONTROL_CHOICE (CTL_SAMPLE_EDGE, AT_START, edges, 0, "The active edge of SAMPLE", SAMPLE_EDGE),
  CONTROL_CHOICE (CTL_HOLD_EDGE, AT_START, edges, 0, "The active edge of HOLD", HOLD_EDGE),
  CONTROL_SWITCH (CTL_SHP_INVERT, AT_START, FALSE,
      "SHP and SHD are active low", SHP_ACTIVE_HIGH, .inverted = TRUE),
  CONTROL_CHOICE (CTL_CLPIN_EDGE, AT_START, edges, 0, "The edge of mclk that samples CLPIN", CLPIN_EDGE),
  CONTROL_CHOICE (CTL_INPUT_EDGE, AT_START, edges, 0,
      "The edge of mclk that samples the other digital inputs", INPUT_EDGE),
  CONTROL_SWITCH (CTL_SERIAL_MCLK, AT_START, TRUE,
      "mclk runs during serial transfers. The white loop's status needs this", MCLK_PRESENT),
  CONTROL_SWITCH (CTL_TIMING_MONITOR, LIVE, FALSE,
      "Put the internal sampling pulses on DR2 and DR3, for an oscilloscope", TIMING_MONITOR),

  CONTROL_SWITCH (CTL_SOURCE_FOLLOWER, AT_START, TRUE,
      "Buffer the inputs, for a high impedance", SOURCE_FOLLOWER),
  CONTROL_SWITCH (CTL_CLAMP_GATED, AT_START, TRUE,
      "Clamp only during the sampling pulses, not throughout CLPIN", CLAMP_GATED),
  CONTROL_SWITCH (CTL_CLAMP_BUFFER, AT_START, TRUE,
      "Drive VCLP_INT; off where the board has its own clamp voltage", VCLP_BUFFER_OFF,
      .inverted = TRUE),
  CONTROL_SWITCH (CTL_CLAMP_DIVIDER, AT_START, FALSE,
      "Connect the resistor divider at VCLP_EXT", CLAMP_DIVIDER),
  CONTROL_SWITCH (CTL_REFERENCE_POWER_DOWN, AT_START, FALSE,
      "Switch the reference buffer off, where the board has its own", REFERENCE_POWER_DOWN),
  CONTROL_SWITCH (CTL_POWER_DOWN, AT_START, FALSE,
      "Put the analog part to sleep; no frames come meanwhile", ANALOG_POWER_DOWN),
  CONTROL_SWITCH (CTL_SWAP_RED_BLUE, LIVE, FALSE,
      "Send red on the blue data pins, and blue on the red", SWAP_RED_BLUE),

  COLOR_CONTROLS (RED, "red", 0), COLOR_CONTROLS (GREEN, "green", 1), COLOR_CONTROLS (BLUE, "blue", 2),

  CONTROL_CHOICE (CTL_BLACK_LOOP, LIVE, black_loops, LOOP_AUTO,
      "Let the chip steer black line by line. Auto is off if an offset is set, or if there are "
      "too few black pixels"),
  CONTROL_CHOICE (CTL_BLACK_LOOP_LINES, LIVE, line_counts, 0,
      "How long the black loop runs once it is switched on"),
  CONTROL_INTEGER (CTL_BLACK_LOOP_PIXELS, LIVE, "pixels", 0, 512, 0,
      "Black pixels that the loop averages: a multiple of 4 up to 32, then of 32; 0 is all that fit"),
  CONTROL_INTEGER (CTL_BLACK_LOOP_SMOOTHING, LIVE, "register code", 0, 6, 4,
      "Each line corrects black's error divided by 2^(this + 1)"),
  CONTROL_SWITCH (CTL_BLACK_LOOP_FAST, LIVE, FALSE,
      "Take larger steps while black is far from its target"),
  CONTROL_CHOICE (CTL_BLACK_LOOP_FAST_STEP, LIVE, fast_steps, 0,
      "How much of the error such a step corrects", FAST_STEP),
  CONTROL_INTEGER (CTL_BLACK_LOOP_FAST_THRESHOLD, LIVE, "codes", 0, 31, 8,
      "The error below which the large steps end", FAST_THRESHOLD),
  CONTROL_INTEGER (CTL_BLACK_LOOP_FAST_HYSTERESIS, LIVE, "codes", 0, 7, 4,
      "How far past that threshold they begin again", FAST_HYSTERESIS),
  CONTROL_INTEGER (CTL_CDAC_THRESHOLD, LIVE, "fine steps", 0, 1023, 0,
      "What the black loop trades for one coarse step; 0 follows the fine DACs' range"),
  CONTROL_CHOICE (CTL_BLACK_PULSE, AT_START, black_pulses, 1,
      "What marks the black pixels", AUTO_BLKCLP),
  CONTROL_INTEGER (CTL_BLACK_LOOP_RECOVERIES, READ_ONLY, "count", 0, G_MAXINT, 0,
      "How often the black loop was stuck at the end of a coarse DAC, and was started afresh"),

  CONTROL_CHOICE (CTL_WHITE_LOOP_START, AT_START, white_starts, 0,
      "How the trigger signal starts the white loop, which sets the gains", AGC_PIN_OFF,
      .inverted = TRUE),
  CONTROL_SWITCH (CTL_WHITE_LOOP_HOLD, LIVE, FALSE,
      "Hold the agc pin active, so that the white loop keeps running"),
  CONTROL_SWITCH (CTL_AGC_INVERT, AT_START, FALSE, "The agc pin is active high", AGC_ACTIVE_HIGH),
  CONTROL_CHOICE (CTL_WHITE_LOOP_SEARCH, LIVE, searches, 0,
      "How the white loop seeks the gains", AGC_INCREMENTAL),
  CONTROL_INTEGER (CTL_WHITE_TARGET, LIVE, "codes", 512, 1023, 960,
      "Where the white loop puts the brightest pixels"),
  CONTROL_INTEGER (CTL_WHITE_TOLERANCE, LIVE, "codes", 0, 63, 40,
      "How far from that target counts as converged", AGC_MARGIN),
  CONTROL_INTEGER (CTL_WHITE_LOOP_LINES, LIVE, "lines", 1, 255, 16,
      "How long one run of the white loop lasts", BYTE (AGC_DURATION)),
  CONTROL_INTEGER (CTL_WHITE_LOOP_AVERAGE, LIVE, "register code", 0, 5, 4,
      "The peak is looked for in a running average of 2^this pixels", PEAK_AVERAGE),
  CONTROL_INTEGER (CTL_WHITE_LOOP_X, LIVE, "frame pixels", 0, 65535, 0,
      "Where the white loop's part of the line begins"),
  CONTROL_INTEGER (CTL_WHITE_LOOP_WIDTH, LIVE, "frame pixels", 0, 65535, 0,
      "The width of that part; 0 reaches the frame's edge"),
  CONTROL_CHOICE (CTL_WHITE_LOOP_REFERENCE, AT_START, references, 0,
      "The pulse from which the chip counts pixels, for the white loop and the test patterns",
      AGC_FROM_BLKCLP),
  CONTROL_SWITCH (CTL_WHITE_LOOP_BLACK, LIVE, TRUE,
      "Measure white from black, not from code 0", AGC_USE_BLACK),
  CONTROL_INTEGER (CTL_WHITE_LOOP_SMOOTHING, LIVE, "register code", 0, 6, 0,
      "black-loop-smoothing, for as long as the white loop runs", AGC_INTEGRATION),
  CONTROL_INTEGER (CTL_WHITE_LOOP_RUNS, READ_ONLY, "count", 0, G_MAXINT, 0,
      "Finished runs of the white loop"),
  CONTROL_INTEGER (CTL_WHITE_LOOP_ERRORS, READ_ONLY, "bit mask", 0, 63, 0,
      "The channels that did not converge in the last run: red 1 and 2, green 1 and 2, blue 1 and "
      "2, from bit 0"),

  CONTROL_CHOICE (CTL_TEST_PATTERN, AT_START, patterns, 0,
      "Send a pattern in place of the picture, over the frame's width"),
  CONTROL_INTEGER (CTL_TEST_LEVEL, LIVE, "codes", 0, 1023, 0,
      "The fixed code, a gradation's first, or the lattice's ground", TESTPLVL),
  CONTROL_INTEGER (CTL_TEST_PITCH, LIVE, "pixels or lines", 0, 255, 16,
      "The length of a gradation's steps, or the lattice's spacing", BYTE (PATW)),
  CONTROL_INTEGER (CTL_TEST_STEP, LIVE, "codes", 0, 255, 8,
      "The rise of a gradation's steps, or the level of the lattice's lines", BYTE (PATS)),
  CONTROL_CHOICE (CTL_TEST_COLOR, LIVE, pattern_colors, 0,
      "The colour that has the pattern; the others are then 1023", PATREGSEL),
  CONTROL_INTEGER (CTL_TEST_LINE_DELAY, AT_START, "lines", 0, 15, 0,
      "How much later the pattern starts in green than in red, and in blue than in green", LINE_INT),
  { 0 },
};
/* clang-format on */
