/* Everything that the emulator takes for granted and no datasheet states. No real chip has been
 * measured. docs/emulator.md lists the same. Levels are ADC codes at unity gain. */
#pragma once

/* The board: a 400 kHz bus, and a receiver like a V4L2 driver's. */
#define EMU_TRANSFER_NS 72000
#define EMU_QUEUE_DEPTH 4

/* "A few milliseconds" (8.1). Writes are lost meanwhile. */
#define EMU_POWER_UP_NS 3000000
#define EMU_KAC9617_REVISION 0x03

/* A KAC-9617's own offset, which leaves room for a frame's dark signal below 220. */
#define EMU_KAC9617_OFFSET_MIN_CODES 40
#define EMU_KAC9617_OFFSET_MAX_CODES 215
/* 63 steps bring any such offset to the target of 100. Neither follows the gain. */
#define EMU_KAC9617_OFFSET_STEP_CODES 2.0

/* An LM part's black at OCR 0 and unity gain: above the target of 100, and with its fixed pattern
 * inside the 8 bits that the black level block sees. */
#define EMU_LM_OFFSET_MIN_CODES 120
#define EMU_LM_OFFSET_MAX_CODES 180
#define EMU_LM_OFFSET_STEP_CODES 1.0
/* The constant C of section 12. */
#define EMU_LM_DRIFT_MIN 6.0
#define EMU_LM_DRIFT_MAX 14.0
#define EMU_LM_DARK_CODES_PER_S 30
/* The black level filter's weight is (Alpha + 1) over this. */
#define EMU_LM_ALPHA_UNITY 256.0

/* Mains light swings so far to either side of its mean, as a sine. */
#define EMU_FLICKER_DEPTH 0.8

/* The nominal response curve. */
#define EMU_KNEE_CODES_PER_LEVEL 16.0
#define EMU_SLOPE_UNITY 16384.0

/* Shot noise: 27,000 electrons fill the ADC. */
#define EMU_CODES_PER_ELECTRON 0.15f
#define EMU_DARK_DOUBLING_C 8.0
/* A hot pixel's extra dark signal, at 25 C. */
#define EMU_HOT_MIN_CODES_PER_S 24000.0
#define EMU_HOT_MAX_CODES_PER_S 120000.0

/* A monochrome pixel weighs colours as Rec. 709 does; green has the rest. */
#define EMU_MONO_RED 0.2126f
#define EMU_MONO_BLUE 0.0722f

/* What the red, green and blue filters pass of the scene's primaries. The datasheet has its
 * spectral response only as a figure; these make a chart about as pale as real cameras do. */
#define EMU_FILTER_SHARES \
  { \
    { 0.64f, 0.29f, 0.07f }, { 0.17f, 0.64f, 0.19f }, \
    { \
      0.07f, 0.33f, 0.60f \
    } \
  }

/* The "inner 4" black rows and columns (7.2) are the middle ones of each 8. */
#define EMU_BLACK_INSET 2
#define EMU_BLACK_USED 4

/* A scanner board: a 4 MHz serial bus, and the time that setting a pin takes. */
#define EMU_SERIAL_TRANSFER_NS 4000
#define EMU_PIN_NS 250

/* The line sensor. Levels are parts of the chip's full scale at unity gain. */
#define EMU_LINE_WHITE 0.58f
#define EMU_LINE_LAMP_FALLOFF 0.15f
#define EMU_LINE_COLOR_GAIN_SPREAD 0.035f
#define EMU_LINE_OUTPUT_GAIN_SPREAD 0.015f
#define EMU_LINE_DARK 0.022f
#define EMU_LINE_DARK_SPREAD 0.005f
#define EMU_LINE_DARK_PATTERN 0.001f
#define EMU_LINE_PRNU 0.01f
#define EMU_LINE_READ_NOISE 0.0004f
#define EMU_LINE_WHITE_SHOT_NOISE 0.002f

/* LM9810/20. The clamp is that of equation 17; an error within 0.1 V (2.1) does not show. */
#define EMU_CLAMP_START_V 5.0
#define EMU_CLAMP_HARMLESS_V 0.1
#define EMU_CLAMP_KEPT_PER_LINE 0.748
/* A contact sensor's has the 5.4 uF and 2 mV of equation 12, and only the switch's 50 ohm. */
#define EMU_CIS_CLAMP_HARMLESS_V 0.002
#define EMU_CIS_CLAMP_KEPT_PER_LINE exp (-4.5e-6 / (50 * 5.4e-6))
/* What a CCD's reset level adds when no double sampling takes it away. */
#define EMU_CCD_RESIDUAL_V 0.25f

/* LM98519. A channel's own offset, and what a clamp that is not gated adds without CDS. */
#define EMU_LM98519_OFFSET_SPREAD_V 0.008f
#define EMU_LM98519_UNGATED_CLAMP_V 0.01f
/* From this gain on, the black loop cannot leave a full-scale CDAC while black is clipped. */
#define EMU_LM98519_STICKING_GAIN 6.0
/* The binary search's first change of the gain code. It halves with each line. */
#define EMU_LM98519_FIRST_GAIN_STEP 128
