/* The board that the scanner chips share: it times the lines, and carries them to the receiver. */
#pragma once

#include "emulator/assumed.h"
#include "emulator/scanner/line-sensor.h"

typedef struct EmuScanner EmuScanner;

typedef struct {
  float full_scale_v;
  int bits; /* of a sample on the wire */
  int buses; /* that carry samples side by side */
  const char *const *pins; /* NULL-terminated, the serial port's last */
  int first_serial_pin;
  /* A capture starts. */
  void (*start) (EmuScanner *scanner);
  /* Puts a wire line into `samples`, and returns their number. Unless the line is `wanted`, only
   * the chip's state has to move on. */
  int (*make_line) (EmuScanner *scanner, gboolean wanted);
} EmuScannerChip;

struct EmuScanner {
  EmuModel parent;
  const EmuScannerChip *chip;
  EmuHost *host;
  ImagerEmulatorSettings settings; /* only the fixed ones are valid */

  /* Of the capture. `sensor` is NULL while that is stopped. */
  ImagerCaptureFormat format;
  EmuLineSensor *sensor;
  guint16 *samples; /* still holds the line before */
  gint64 line; /* the one being made, or the next */
  const char *reported_fault;

  gboolean held, in_line;
  gint64 origin_ns, origin_line; /* lines have followed each other since this one began */
  guint32 lines_ever;
};

/* `size` is that of the chip's structure, which begins with an EmuScanner. */
gpointer emu_scanner_new (gsize size, const EmuScannerChip *chip, EmuHost *host,
    const ImagerEmulatorSettings *settings, GError **error);

/* While held, the board finishes the line under way and begins no other. */
void emu_scanner_hold (EmuScanner *self, gboolean held);
/* Lets the time pass that the host needs to change a pin. */
void emu_scanner_pass_pin_time (EmuScanner *self);
/* As emu_line_sensor_read (). */
float *emu_scanner_read_sensor (EmuScanner *self, gint64 position, int pixels);
/* The rule that a line breaks, or NULL. One that stays broken is reported once. */
void emu_scanner_note_fault (EmuScanner *self, const char *fault);
/* Whether so many cycles of a clock fit into a line's time. */
gboolean emu_scanner_line_fits (const EmuScanner *self, int cycles, double clock_hz);
