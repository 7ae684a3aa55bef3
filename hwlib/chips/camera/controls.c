/* The controls that the three cameras share. */
#include "chips/camera/camera.h"

/* clang-format off */
const ImagerControlEntry camera_controls[] = {
  CONTROL_INTEGER ("address", AT_OPEN, "7-bit I2C address", 0x08, 0x77, 0x55,
      "0x55 with the sadr pin low, 0x33 with it high"),
  CONTROL_INTEGER ("mclk", AT_OPEN, "Hz", 12000000, 48000000, 48000000,
      "The master clock that the board gives the chip"),
  CONTROL_INTEGER ("emulator-defects", AT_OPEN, "pixels", 0, 100000, 40,
      "Hot and dead pixels in the emulated array"),

  CONTROL_REAL ("exposure", LIVE, "microseconds", 0, 1e6, 0,
      "Integration time, in steps of one row and at most the frame's; 0 is the whole frame. "
      "Reading gives what the chip achieved"),

  CONTROL_INTEGER ("offset-x", AT_START, "pixels", 0, ARRAY_COLUMNS - 1, 0,
      "The window's left edge, from that of the active array, or of the black border with "
      "optical-black"),
  CONTROL_INTEGER ("offset-y", AT_START, "pixels", 0, ARRAY_ROWS - 1, 0,
      "The window's top edge, from that of the active array, or of the black border with "
      "optical-black"),
  CONTROL_SWITCH ("optical-black", AT_START, FALSE,
      "Include the black border in frames: 664x504, not 648x488"),

  CONTROL_SWITCH ("chip-black-level", LIVE, TRUE,
      "Let the chip subtract the level of its black pixels", BLK_L_COMP_OFF, .inverted = TRUE),
  CONTROL_SWITCH ("chip-bad-pixel", LIVE, FALSE,
      "Let the chip correct bad pixels", BP_CORRECTION),
  CONTROL_INTEGER ("chip-bad-pixel-threshold0", LIVE, "12-bit codes", 0, 4095, 256,
      "Threshold 0 of chip-bad-pixel, assumed to be for bright pixels", BP_T0),
  CONTROL_INTEGER ("chip-bad-pixel-threshold1", LIVE, "12-bit codes", 0, 4095, 256,
      "Threshold 1 of chip-bad-pixel, assumed to be for dark pixels", BP_T1),
  { { 0 } },
};
/* clang-format on */
