/* The scanner family. The board clocks the line sensor and delivers samples; what is here turns its
 * lines into frames. Each chip's driver adds its registers. */
#pragma once

#include "core/driver.h"

#define MAX_BLACK_PIXELS 1024

extern const ImagerChip imager_lm9810, imager_lm9820, imager_lm98519;

extern const ImagerControlEntry scanner_controls[];

/* The sensor's line, with a chip's own defaults. */
/* clang-format off */
#define SCANNER_LINE_CONTROLS(dummy, discard, discard_note) \
  CONTROL_INTEGER (CTL_DUMMY_PIXELS, AT_START, "pixels", 0, 4096, dummy, \
      "Pixels at the start of each line that carry no signal. They are cut from the frames"), \
  CONTROL_INTEGER (CTL_DISCARD_LINES, AT_START, "lines", 0, 65535, discard, \
      "Lines to drop at the start, while the input clamp settles" discard_note)
/* clang-format on */

typedef struct {
  /* From the chip's driver. */
  ImagerLineSensor sensor;
  int latency; /* stale words at the start of a wire line */
  double word_hz;
  int wires; /* wire lines for each line of the page */
  gboolean synthetic; /* the chip sends a pattern, and no picture */
  int default_discard; /* stands for discard-lines while nobody has set that; 0 for none */

  int words; /* of a wire line */
  int first_pixel; /* the frame's, in the sensor's line */
  int discard;
  int delays[3]; /* lines by which each of the sensor's rows comes after the earliest, rounded up */
  double overshoots[3]; /* what that rounding added, which is the weight of the line before */
  int buffer_lines;
  double line_ns;
} ScannerPlan;

typedef struct {
  int bits;
  int default_width, default_height;
  guint colors; /* as in ImagerLimits */
  int wire_bits, samples_per_word;

  /* Fills in the first part of the plan; the sensor's pixel counts and distance are set later. */
  void (*describe) (const ImagerSettings *settings, ScannerPlan *plan);
  /* May be NULL. */
  gboolean (*check) (const ImagerSettings *settings, const ScannerPlan *plan, GError **error);
  /* Reads one colour from words `first`, `first + step`, ... of a wire line. */
  void (*unpack) (const ImagerCaptureBuffer *buffer, const guint8 *line, int bits, int color,
      int first, int step, int count, guint16 *restrict out);
} ScannerVariant;

static inline const ScannerVariant *
scanner_variant (const ImagerChip *chip)
{
  return chip->variant;
}

/* The first member of a scanner driver's state. */
typedef struct {
  ScannerPlan plan;
  GQueue frames; /* under construction, oldest first */
  GQueue changes; /* to the registers, that have not reached a whole frame yet */
  double gain;
  double black[3][2]; /* in the latest buffer, by colour, for even and odd pixels; else NAN */
  gboolean swapped; /* red and blue leave the chip on each other's pins */
  gint64 swapped_ns; /* before this, the opposite held; 0 if it has not changed */
  struct {
    guint16 *codes;
    gint64 next_line;
  } previous[3]; /* the latest line of each row that needs interpolating */
} Scanner;

/* plan.c */

void scanner_get_limits (
    const ImagerChip *chip, const ImagerSettings *settings, ImagerLimits *limits);
gboolean scanner_resolve (const ImagerSettings *settings, ImagerFormat *format, GError **error);
/* Plans the context's stream, and forgets the one before. */
gboolean scanner_prepare (ImagerContext *context, GError **error);
gboolean scanner_start_capture (ImagerContext *context, GError **error);
gboolean scanner_poll (ImagerContext *context, ImagerStatus *status, GError **error);

/* lines.c */

ImagerFrame *scanner_decode (ImagerContext *context, ImagerCaptureBuffer *buffer, GError **error);
void scanner_forget_stream (Scanner *scanner);
/* The picture has been changing from `begin_ns` until now, and ends up with this gain. */
void scanner_note_change (ImagerContext *context, gint64 begin_ns, double gain);

/* serial.c */

/* With no bus, the driver needs these pins. `names` ends with NULL. */
gboolean scanner_check_pins (ImagerContext *context, const char *const *names, GError **error);
/* Clocks bits out on sdi, MSB first, for the rising edge of sclk. Reads sdo too, if `in` is given.
 */
gboolean scanner_clock_bits (
    ImagerContext *context, guint32 out, guint bits, guint32 *in, GError **error);
