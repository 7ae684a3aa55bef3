/* What is known of a camera's colour: how it sees white under real lights, and its matrices. */
#pragma once

#include "develop-frame.h"

#define COLOR_MODEL_MAX_LIGHTS 64
/* Assumed where nothing tells the light. */
#define COLOR_DEFAULT_TEMPERATURE_K 4500.0f

/* Over green, of a grey surface. */
typedef struct {
  float red, blue;
} ColorRatios;

typedef struct {
  float temperature_k;
  ColorRatios ratios;
} ColorWhite;

/* From balanced sensor RGB to sRGB's primaries. */
typedef struct {
  float temperature_k;
  float factors[DEVELOP_COLORS][DEVELOP_COLORS];
} ColorMatrix;

/* Both lists rise strictly in temperature, and either may be empty. */
typedef struct {
  int n_whites;
  ColorWhite whites[COLOR_MODEL_MAX_LIGHTS];
  /* Whether lights keep to the curve through the whites, and how far they may lie to each side. */
  gboolean has_limits;
  float purple_limit, green_limit;
  /* The light that the camera was calibrated under, if there was only one. */
  gboolean has_measured_white;
  ColorRatios measured_white;
  int n_matrices;
  ColorMatrix matrices[COLOR_MODEL_MAX_LIGHTS];
} ColorModel;

/* FALSE if any light is possible, as with a single white. */
gboolean color_model_confines (const ColorModel *model);

/* The nearest light that is possible. */
ColorRatios color_model_confine (const ColorModel *model, ColorRatios light);

/* The model needs a white. */
ColorRatios color_model_white_at (const ColorModel *model, float temperature_k);

/* Within the curve's range, or 0 without a curve. */
float color_model_temperature_k (const ColorModel *model, ColorRatios light);

/* The identity without matrices. A temperature of 0 stands for the default. */
void color_model_blend (
    const ColorModel *model, float temperature_k, float matrix[DEVELOP_COLORS][DEVELOP_COLORS]);
