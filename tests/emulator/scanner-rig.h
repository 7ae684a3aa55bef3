/* An emulated scanner, driven through its serial port and pins with the datasheets' addresses. */
#pragma once

#include "rig.h"

#define SCAN_DUMMY 16
#define SCAN_BLACK 32
#define SCAN_FIRST (SCAN_DUMMY + SCAN_BLACK)
#define SCAN_ACTIVE 128
#define SCAN_PIXELS (SCAN_FIRST + SCAN_ACTIVE)
#define SCAN_MIDDLE (SCAN_FIRST + SCAN_ACTIVE / 2)
#define SCAN_LINES 16
#define SCAN_LINE_NS 200000

/* A CCD with three rows. */
ImagerLineSensor scan_sensor (void);
void scan_start (ImagerBoard *board, ImagerLineSensor sensor, int width, int bits);
/* The last of so many buffers. */
Frame *scan_skip (ImagerBoard *board, int buffers);
void scan_show (ImagerBoard *board, ImagerView view);
guint32 scan_shift (ImagerBoard *board, guint32 word, int bits);
/* Clocks a word out on sclk and sdi, and returns what sdo gave, if the chip has that pin. */
guint32 scan_clock_out (ImagerBoard *board, guint32 word, int bits);

/* An LM98519 at 40 MHz in SH3 mode, biased and with its clamp gated; not capturing. */
ImagerBoard *afe_open (ImagerEmulatorSettings settings);
void afe_bias (ImagerBoard *board);
void afe_write (ImagerBoard *board, guint8 reg, guint8 value);
guint8 afe_read (ImagerBoard *board, guint8 reg);
/* With a sensor that has two outputs. */
void afe_start (ImagerBoard *board);
/* Starts afresh, and gives the first buffer. */
Frame *afe_take (ImagerBoard *board);
int afe_get (const Frame *frame, int color, int pixel, int line);
/* The same of a fresh capture's first line. */
int afe_sample (ImagerBoard *board, int color, int pixel);
