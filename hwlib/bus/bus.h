/* Register access, pins and time: all that a driver sees of a board, real or emulated.
 * An implementation embeds the interface as its first member. The caller serialises all calls. */
#pragma once

#include <imager/error.h>

typedef struct ImagerBus ImagerBus;
typedef struct ImagerPins ImagerPins;
typedef struct ImagerClock ImagerClock;

/* An I2C bus has `read` and `write`, a serial bus has `shift`; the others are NULL. */
struct ImagerBus {
  /* SMBus read and write byte data. No acknowledge is IMAGER_ERROR_NO_ACK. */
  gboolean (*read) (ImagerBus *bus, guint8 reg, guint8 *value, GError **error);
  gboolean (*write) (ImagerBus *bus, guint8 reg, guint8 value, GError **error);
  /* One chip select: clocks out the low `bits` of `out`, MSB first. `in` may be NULL. */
  gboolean (*shift) (ImagerBus *bus, guint32 out, guint bits, guint32 *in, GError **error);
  void (*free) (ImagerBus *bus);
};

/* Pins go by the names of the `pins` control. Levels are electrical: TRUE is high, so "reset"
 * (the chips' resetb) resets while FALSE. A board need not wire every pin. */
struct ImagerPins {
  gboolean (*has) (ImagerPins *pins, const char *name);
  /* Drives the pin. */
  gboolean (*set) (ImagerPins *pins, const char *name, gboolean level, GError **error);
  /* Stops driving the pin, and reads it. */
  gboolean (*get) (ImagerPins *pins, const char *name, gboolean *level, GError **error);
  void (*free) (ImagerPins *pins);
};

/* The board's time: CLOCK_MONOTONIC on a real one, unless an unpaced file has run ahead of that. */
struct ImagerClock {
  gint64 (*now_ns) (ImagerClock *clock);
  /* May fail with IMAGER_ERROR_INTERRUPTED. */
  gboolean (*sleep) (ImagerClock *clock, gint64 duration_ns, GError **error);
};
