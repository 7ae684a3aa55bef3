/* The serial port of the LM9810 and LM9820 (section 1.1). It shares its pins with the data, so it
 * is there only while NewLine is high. */
#pragma once

#include "chips/scanner/scanner.h"

typedef struct {
  Scanner scanner;
  gboolean holding; /* NewLine high, and with it the board's lines */
  gboolean idle; /* the board is known to make no lines */
} Lm98x0;

extern const char *const lm98x0_pins[]; /* newline, then the serial port's */

/* Without the newline pin, NewLine is ASSUMED to be high only while the board makes no lines. */
gboolean lm98x0_can_write (ImagerContext *context);

/* A run of writes lies between these two. Releasing is tried also after an error. */
gboolean lm98x0_hold_lines (ImagerContext *context, GError **error);
gboolean lm98x0_release_lines (ImagerContext *context, GError **error);

gboolean lm98x0_read (ImagerContext *context, guint8 address, guint8 *value, GError **error);
gboolean lm98x0_write (ImagerContext *context, guint8 address, guint8 value, GError **error);
