/* An emulated camera, driven through its bus with the datasheets' addresses. */
#pragma once

#include "emulator/emulator.h"

enum {
  UPDATE = 0x00,
  REV = 0x01,
  MCFG0 = 0x02,
  MCFG1 = 0x03,
  PCR = 0x04,
  VCLKGEN = 0x05,
  VMODE0 = 0x06,
  VMODE1 = 0x07,
  VMODE2 = 0x08,
  SNAPMODE = 0x09,
  SROWS = 0x0b,
  SROWE = 0x0c,
  SWLSB = 0x0d,
  DROWS = 0x0e,
  DROWE = 0x0f,
  DCOLS = 0x10,
  DCOLE = 0x11,
  DWLSB = 0x12,
  ITIME = 0x13,
  RDELAY = 0x15,
  FDELAY = 0x17,
  VGAIN = 0x19,
  BGAIN = 0x1a,
  GGAIN = 0x1b,
  RGAIN = 0x1c,
  BP1SLOPE = 0x1d,
  BP1LEVA = 0x1f,
  BP2SLOPE = 0x20,
  BP1LEVB = 0x22,
  BP2LEV = 0x25,
  BLCOEFF = 0x26,
  BPTH0 = 0x27,
  BPTH1 = 0x29,
  OCR = 0x2b,

  /* The LM parts. */
  SNAPMODE1 = 0x0a,
  OCR0 = 0x1f,
  OCR1 = 0x22,
  OCR2 = 0x25,
};

#define COLUMNS 664
#define ROWS 504
/* MCFG0: black level block off, one amplifier, monochrome bad pixel rule. */
#define RAW_MONO 0x15
/* 780 clocks of 12 MHz. */
#define ROW_NS G_GINT64_CONSTANT (65000)
/* Of rig_new (): 800 clocks a row and 500 rows of integration make exactly 1/30 s. */
#define RIG_ROW_NS (800 / 0.012)
#define RIG_DARK_CODES (130 / 30.0)

typedef ImagerCaptureBuffer Frame;

typedef struct {
  double mean, sigma;
} Statistics;

/* 48 MHz, seed 1, 25 degrees, no noise, not live. */
ImagerEmulatorSettings rig_settings (const char *scene);
/* Awake, with its reset values. */
ImagerBoard *rig_open (const char *chip, const ImagerEmulatorSettings *settings);
/* Awake, with the black level block off and rows of RIG_ROW_NS; not capturing. */
ImagerBoard *rig_open_raw (const char *chip, const ImagerEmulatorSettings *settings);
/* A KAC-9617 with its reset values. */
ImagerBoard *rig_new_plain (const ImagerEmulatorSettings *settings);
/* Capturing the whole array in RAW_MONO, exposed for 1/30 s. */
ImagerBoard *rig_new (const ImagerEmulatorSettings *settings);

void rig_write (ImagerBoard *board, guint8 reg, guint8 value);
void rig_write_pair (ImagerBoard *board, guint8 high_reg, guint value);
guint8 rig_read (ImagerBoard *board, guint8 reg);
void rig_set_pin (ImagerBoard *board, const char *name, gboolean level);
gboolean rig_get_pin (ImagerBoard *board, const char *name);
gint64 rig_now_ns (ImagerBoard *board);
void rig_sleep (ImagerBoard *board, gint64 duration_ns);
void rig_unlock (ImagerBoard *board);
void rig_expect_violation (const char *pattern);

/* Sets UPDATE if the chip has it, and starts the capture afresh. */
void rig_start_format (ImagerBoard *board, ImagerCaptureFormat format);
void rig_start (ImagerBoard *board, int width, int height, int bits);
/* Waits, if the board is live. */
Frame *rig_next (ImagerBoard *board);
/* There is no buffer, and none to wait for. */
void rig_assert_silent (ImagerBoard *board);
/* The first whole-array frame with what has been written. */
Frame *rig_take (ImagerBoard *board);

int frame_get (const Frame *frame, int x, int y);
/* Above the shielded pixel of the same row and colour. */
int frame_get_signal (const Frame *frame, int x, int y);
gboolean frame_equal (const Frame *a, const Frame *b);
/* Of `frame`, less `other` if that is given, over the active area. */
Statistics frame_measure (const Frame *frame, const Frame *other);
void frame_release (Frame *frame);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Frame, frame_release)
