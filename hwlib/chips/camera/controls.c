/* The controls, and the names of the fields, that the three cameras share. */
#include "chips/camera/camera.h"

/* clang-format off */
static const ImagerChoice flickers[] = { { "off", "Any exposure time" },
  { "50hz", "Multiples of 10 ms, for 50 Hz mains" },
  { "60hz", "Multiples of 8.33 ms, for 60 Hz mains" } };
static const ImagerChoice subsamplings[] = { { "none", "Read all" },
  { "2:1", "Read one, skip one" }, { "4:2", "Read two, skip two, which keeps a Bayer mosaic" } };
static const ImagerChoice field_rows[] = { { "auto", "Pairs on a colour chip, else single rows" },
  { "single", "Alternate row by row" }, { "pairs", "Alternate every two rows" } };
static const ImagerChoice clock_modes[] = { { "free-running", "Runs all the time" },
  { "data-ready", "Pulses only with valid data" } };
static const ImagerChoice sync_modes[] = { { "level", "Active while the data is valid" },
  { "pulse", "A pulse after the data" } };
static const ImagerChoice edges[] = { { "falling", "From high to low" },
  { "rising", "From low to high" } };

const ImagerControlEntry camera_controls[] = {
  CONTROL_TEXT (CTL_BUS, AT_OPEN,
      "The register bus: /dev/i2c-N. With neither this nor device, the chip is emulated"),
  CONTROL_TEXT (CTL_EMULATOR_SCENE, LIVE, "What the emulated chip sees: a built-in scene "
      "(harbor, chart, ramp, linear-ramp, flat, dark, wedge, color-chart), or a PGM, PPM, PNG or "
      "JPEG file"),
  CONTROL_INTEGER (CTL_ADDRESS, AT_OPEN, "7-bit I2C address", 0x08, 0x77, 0x55,
      "0x55 with the sadr pin low, 0x33 with it high"),
  CONTROL_INTEGER (CTL_MCLK, AT_OPEN, "Hz", 12000000, 48000000, 48000000,
      "The master clock that the board gives the chip"),
  CONTROL_INTEGER (CTL_EMULATOR_DEFECTS, AT_OPEN, "pixels", 0, 100000, 40,
      "Hot and dead pixels in the emulated array"),
  CONTROL_REAL (CTL_EMULATOR_FLICKER, LIVE, "Hz", 0, 1000, 0,
      "The mains frequency of the emulated light, which flickers at twice this; 0 for steady"),

  CONTROL_REAL (CTL_EXPOSURE, LIVE, "microseconds", 0, 1e6, 0,
      "Integration time, in steps of one row; 0 is the whole frame. A time out of reach is "
      "clamped, with a warning. Reading gives what the chip achieved"),
  CONTROL_SWITCH (CTL_AUTO_EXPOSURE, LIVE, FALSE,
      "Choose exposure and gain from the frames. Off again, the values that were set return"),
  CONTROL_REAL (CTL_AUTO_EXPOSURE_TARGET, LIVE, "share of full scale", 0.01, 0.8, 0.25,
      "The mean level that auto-exposure aims at"),
  CONTROL_CHOICE (CTL_ANTI_FLICKER, LIVE, flickers, 0,
      "The mains frequency: auto-exposure then uses whole periods of the light, where it can"),
  METERING_CONTROLS (ARRAY_COLUMNS, ARRAY_ROWS),

  CONTROL_INTEGER (CTL_OFFSET_X, AT_START, "pixels", 0, ARRAY_COLUMNS - 1, 0,
      "The window's left edge, from that of the active array, or of the black border with "
      "optical-black"),
  CONTROL_INTEGER (CTL_OFFSET_Y, AT_START, "pixels", 0, ARRAY_ROWS - 1, 0,
      "The window's top edge, from that of the active array, or of the black border with "
      "optical-black"),
  CONTROL_SWITCH (CTL_OPTICAL_BLACK, AT_START, FALSE,
      "Include the black border in frames: 664x504, not 648x488"),
  CONTROL_CHOICE (CTL_SUBSAMPLE_X, AT_START, subsamplings, 0, "Which columns are read"),
  CONTROL_CHOICE (CTL_SUBSAMPLE_Y, AT_START, subsamplings, 0,
      "Which rows are read. Skipping rows doubles the top rate"),
  CONTROL_SWITCH (CTL_INTERLACE, AT_START, FALSE,
      "Read each frame as two fields, which are delivered woven together", SCAN_MODE),
  CONTROL_CHOICE (CTL_FIELD_ROWS, AT_START, field_rows, 0, "How the two fields share rows"),

  CONTROL_INTEGER (CTL_SCAN_START, AT_START, "array row", -1, ARRAY_ROWS - 1, -1,
      "The first row that the chip scans; -1 is automatic"),
  CONTROL_INTEGER (CTL_SCAN_ROWS, AT_START, "rows", 0, ARRAY_ROWS, 0,
      "How many rows it scans. 0: the whole array if the rate allows, else the window's rows"),
  CONTROL_INTEGER (CTL_CLOCK_DIVIDER, AT_START, "mclk cycles", 0, 48, 0,
      "The length of one Hclk cycle, at most 31 on the KAC-9617; 0 follows from the frame rate"),
  CONTROL_INTEGER (CTL_ROW_DELAY, AT_START, "Hclk cycles", -1, 2047, -1,
      "Added to each row's 780 cycles; -1 follows from the frame rate"),
  CONTROL_INTEGER (CTL_FRAME_DELAY, AT_START, "rows", -1, 4095, -1,
      "Blanking between frames; -1 follows from the frame rate"),

  CONTROL_INTEGER (CTL_MSB_SHIFT, LIVE, "bits", 0, 3, 0,
      "Digital gain: shifts the codes up. Bright pixels are assumed to wrap round", PIX_DATA_MSB),
  CONTROL_INTEGER (CTL_DUMMY_PIXELS, AT_START, "pixels", 0, 15, 0,
      "Clocks between hsync and a row's first pixel. They are cut from the frames", HSYNC_ADJUST),
  CONTROL_CHOICE (CTL_PCLK_MODE, AT_START, clock_modes, 0, "When pclk runs", PIX_CLK_MODE),
  CONTROL_CHOICE (CTL_HSYNC_MODE, AT_START, sync_modes, 0, "How hsync marks rows", HSYNC_MODE),
  CONTROL_CHOICE (CTL_VSYNC_MODE, AT_START, sync_modes, 0, "How vsync marks frames", VSYNC_MODE),
  CONTROL_SWITCH (CTL_PCLK_INVERT, AT_START, FALSE, "The active edge of pclk falls", PIX_CLK_POL),
  CONTROL_SWITCH (CTL_HSYNC_INVERT, AT_START, FALSE, "hsync is active low", HSYN_POL),
  CONTROL_SWITCH (CTL_VSYNC_INVERT, AT_START, FALSE, "vsync is active low", VSYN_POL),
  CONTROL_SWITCH (CTL_VSYNC_FIELD, AT_START, FALSE,
      "vsync tells the odd field from the even one; for interlace", ODD_EVEN_EN),
  CONTROL_SWITCH (CTL_SLAVE_MODE, AT_START, FALSE,
      "The receiver triggers each row and frame on hsync and vsync", SLAVE_MODE),
  CONTROL_SWITCH (CTL_TRI_STATE, LIVE, FALSE,
      "Release the data port; no frames come meanwhile", TRI_STATE),

  CONTROL_CHOICE (CTL_TRIGGER_POLARITY, AT_START, edges, 1,
      "The edge on which the snapshot pin becomes active"),
  CONTROL_SWITCH (CTL_TRIGGER_HOLD, LIVE, FALSE,
      "Hold the snapshot pin active, in trigger-mode=level"),
  CONTROL_SWITCH (CTL_EXTERNAL_SHUTTER, AT_START, FALSE,
      "extsync opens a shutter, or fires a light, for exposure. Without it, a snapshot "
      "integrates for one whole frame"),
  CONTROL_SWITCH (CTL_EXTSYNC_INVERT, AT_START, FALSE, "extsync is active low", EXT_SYN_POL),
  CONTROL_SWITCH (CTL_EXTSYNC, READ_ONLY, FALSE,
      "Whether extsync is active, as last seen during a snapshot"),

  CONTROL_SWITCH (CTL_POWER_DOWN, LIVE, FALSE, "Put the chip to sleep; no frames come meanwhile"),
  CONTROL_SWITCH (CTL_AMPLIFIER_POWER_DOWN, LIVE, FALSE,
      "Switch the video amplifier off, which leaves unity gain", PWDN_PGA),
  CONTROL_SWITCH (CTL_ADC_POWER_DOWN, LIVE, FALSE,
      "Switch the ADC off; frames still come, with no picture", PWDN_ADC),

  CONTROL_REAL (CTL_CALIBRATED_BLACK, LIVE, "12-bit codes", -1, 4095, -1,
      "The black level that frames state with neither chip-black-level nor optical-black; "
      "-1 is unknown. Calibration finds it"),

  CONTROL_SWITCH (CTL_CHIP_BLACK_LEVEL, LIVE, TRUE,
      "Let the chip subtract the level of its black pixels", BLK_L_COMP_OFF, .inverted = TRUE),
  CONTROL_SWITCH (CTL_CHIP_BAD_PIXEL, LIVE, FALSE,
      "Let the chip correct bad pixels", BP_CORRECTION),
  CONTROL_INTEGER (CTL_CHIP_BAD_PIXEL_THRESHOLD0, LIVE, "12-bit codes", 0, 4095, 256,
      "Threshold 0 of chip-bad-pixel, assumed to be for bright pixels", BP_T0),
  CONTROL_INTEGER (CTL_CHIP_BAD_PIXEL_THRESHOLD1, LIVE, "12-bit codes", 0, 4095, 256,
      "Threshold 1 of chip-bad-pixel, assumed to be for dark pixels", BP_T1),
  { 0 },
};

const ImagerNamedField camera_fields[] = {
  { "SiRev", BYTE (REV) },          { "PwrUpBusy", PWR_UP_BUSY },    { "PwrDown", PWR_DOWN },
  { "BPCorrection", BP_CORRECTION },{ "BlkLComp", BLK_L_COMP_OFF },  { "ColorMode", COLOR_MODE },
  { "ScanMode", SCAN_MODE },        { "HSubSamEn", H_SUB_SAM_EN },   { "VSubSamEn", V_SUB_SAM_EN },
  { "SlaveMode", SLAVE_MODE },      { "PwdnPGA", PWDN_PGA },         { "PwDnADC", PWDN_ADC },
  { "PixDataSel", PIX_DATA_SEL },   { "PixDataMsb", PIX_DATA_MSB },  { "PixClkMode", PIX_CLK_MODE },
  { "VsyncMode", VSYNC_MODE },      { "HsyncMode", HSYNC_MODE },     { "PixClkPol", PIX_CLK_POL },
  { "VsynPol", VSYN_POL },          { "HsynPol", HSYN_POL },         { "OddEvenEn", ODD_EVEN_EN },
  { "TriState", TRI_STATE },        { "HsyncAdjust", HSYNC_ADJUST }, { "SsFrames", SS_FRAMES },
  { "ShutterEn", SHUTTER_EN },      { "ExtSynPol", EXT_SYN_POL },    { "SnapshotMod", SNAPSHOT_MOD },
  { "SnapShotPol", SNAPSHOT_POL },  { "SwStartRow", SW_START_ROW },  { "SwEndRow", SW_END_ROW },
  { "SwLsb", SW_LSB },              { "DwStartRow", DW_START_ROW },  { "DwEndRow", DW_END_ROW },
  { "DwStartCol", DW_START_COL },   { "DwEndCol", DW_END_COL },      { "Itime", ITIME },
  { "Rdelay", RDELAY },             { "Fdelay", FDELAY },            { "VidGain", VID_GAIN },
  { "BpT0", BP_T0 },                { "BpT1", BP_T1 },               { 0 },
};
/* clang-format on */
