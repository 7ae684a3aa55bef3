/* The analogue half of a camera: from light to ADC codes, a row at a time. */
#pragma once

#include "emulator/board/model.h"
#include "emulator/camera/color.h"

#define EMU_BORDER 8
#define EMU_COLUMNS (EMU_SCENE_WIDTH + 2 * EMU_BORDER)
#define EMU_ROWS (EMU_SCENE_HEIGHT + 2 * EMU_BORDER)
#define EMU_ADC_BITS 12
#define EMU_ADC_MAX ((1 << EMU_ADC_BITS) - 1)

/* Both ends count. */
typedef struct {
  int first, last;
} EmuSpan;

static inline int
emu_span_get_length (EmuSpan span)
{
  return span.last - span.first + 1;
}

/* A datasheet's figures, in ADC codes at unity gain. Sites are [row & 1][column & 1]. */
typedef struct {
  EmuColor site_response[2][2]; /* to the scene's red, green and blue */
  const EmuSensitivity *sensitivity; /* NULL without colour filters */
  double dark_codes_per_s; /* at 25 C */
  float read_noise_codes;
  float fixed_pattern_codes;
  float prnu;
  EmuSpan offset_codes; /* the seed picks a part's own from these */
} EmuPixelFigures;

typedef struct {
  double level_codes; /* above black, at unity gain */
  double slope; /* after the knee, as a part of the first slope */
} EmuKnee;

/* What the registers ask of the signal chain. */
typedef struct {
  int n_knees;
  EmuKnee knees[2]; /* levels rise */
  double site_gain[2][2];
  double offset_codes;
  double offset_drift; /* adds to the offset, times the part's own constant */
  gboolean adc_off;
} EmuAnalog;

typedef struct EmuPixels EmuPixels;

EmuPixels *emu_pixels_new (
    const EmuPixelFigures *figures, const ImagerEmulatorSettings *settings, GError **error);
void emu_pixels_free (EmuPixels *self);

/* `frame` picks the temporal noise. */
void emu_pixels_begin_frame (EmuPixels *self, const EmuAmbient *ambient, guint32 frame);
/* When the row of the calls below saw light, in the scene's time. */
void emu_pixels_expose (EmuPixels *self, double end_s, double duration_s);
/* The mean code of the shielded pixels. */
double emu_pixels_get_black (const EmuPixels *self, const EmuAnalog *analog);
void emu_pixels_read_row (
    EmuPixels *self, const EmuAnalog *analog, int row, guint16 codes[EMU_COLUMNS]);
