/* An emulated board. Its chip model sees only bus transfers and pin levels.
 *
 * Time on it is virtual, so that a seed always gives the same frames. It advances with each bus
 * transfer, with each sleep, and to the end of a frame when the capture hands that frame out.
 * A live board holds each frame back until the wall clock has caught up, and follows the wall
 * clock while its chip is idle or takes a snapshot. */
#pragma once

#include "core/board.h"
#include "core/waiter.h"

typedef struct {
  /* Fixed when the board is made. */
  ImagerWaiter *waiter; /* interrupts a live board's sleeps; may be NULL */
  double mclk_hz;
  guint address; /* the I2C address that the host talks to */
  guint32 seed;
  guint defects;
  gboolean live;
  gboolean gpio_bus; /* a scanner chip's serial port is wired to pins, so the board has no bus */
  gboolean minimal_bus; /* that port is on a bus that only writes, and no pin is wired */
  gboolean counts_pairs; /* an LM98519 with six channels takes two words for a pixel */
  guint stuck_high, stuck_low; /* faulty data lines: bit 10 x colour + n is line n of that colour */
  guint swapped; /* likewise; the two lines that are set are crossed */
  double curve_error; /* how far the true response is off the nominal model: 0.2 is 20 % */
  double crosstalk; /* from 0 for ideal colour filters to 1 for real ones */
  /* The bus transfer, counted from 1, that fails; 0 for none. With `gpio_bus`, each access to a pin
   * is one. */
  guint fail_transfer;

  /* Changed by imager_emulator_update (), from the next frame. */
  gboolean noise; /* shot and read noise, fixed pattern and PRNU */
  const char *scene; /* a built-in name or a picture file; NULL or empty for the default */
  double light;
  double light_k; /* its colour temperature; 0 for daylight */
  double temperature_c;
  double mains_hz; /* the light flickers at twice this; 0 for steady light */
} ImagerEmulatorSettings;

ImagerBoard *imager_emulator_new (
    const char *chip_name, const ImagerEmulatorSettings *settings, GError **error);

/* On failure the earlier settings stay. */
gboolean imager_emulator_update (
    ImagerBoard *board, const ImagerEmulatorSettings *settings, GError **error);

/* The accesses so far that the datasheet forbids. Each is also logged with g_warning (), which
 * fails any test that does not expect it. */
guint imager_emulator_count_violations (ImagerBoard *board);

guint64 imager_emulator_count_transfers (ImagerBoard *board);

/* Add this to a time of the board's clock to get CLOCK_MONOTONIC. Fixed at each capture start. */
gint64 imager_emulator_get_epoch_ns (ImagerBoard *board);
