/* The inside of the LM9810 and LM9820 model. */
#pragma once

#include "emulator/scanner/scanner.h"

enum {
  REG_MODE,
  REG_OFFSET,
  REG_GAIN = 4,
  REG_POWER = 7,
  REG_COUNT
};
enum {
  PIN_NEWLINE,
  PIN_SCLK,
  PIN_LATCH,
  PIN_SDI,
  PIN_COUNT
};

#define MCLKS_PER_CONVERSION 4

typedef struct {
  EmuScanner parent;
  int adc_bits;
  /* This part's terms of equation 5. */
  float codes_per_v, cds_vos1_v, cis_vos1_v, vos2_v, vos3_v;

  guint8 registers[REG_COUNT];
  guint written; /* a bit for each register */
  gint64 cycle_line; /* lines since register 0 was written */
  gint64 woken_ns;
  double clamp_error_v;

  gboolean driven[PIN_COUNT], levels[PIN_COUNT];
  guint32 shifted;
  int shifted_bits, latch_clocks;
  gint64 latch_ns;
} EmuLm98x0;

void emu_lm98x0_write (EmuLm98x0 *self, int reg, guint8 value);
/* Gives the model its serial port and pins. */
void emu_lm98x0_connect_port (EmuLm98x0 *self);
