/* Raspberry Pi's camera tuning files, versions 1 and 2. Errors name the file and the section. */
#pragma once

#include "file-error.h"

#define TUNING_MAX_BYTES (4u << 20)
#define TUNING_MAX_DEPTH 32
/* Of each list that goes by colour temperature. */
#define TUNING_MAX_LIGHTS 64
#define TUNING_LEAST_K 500
#define TUNING_MOST_K 50000
#define TUNING_MAX_CELLS (32 * 32)

/* Gains at the centres of equal cells that cover the whole sensor, row by row. */
typedef struct {
  double temperature_k;
  float gains[TUNING_MAX_CELLS];
} TuningTable;

/* rpi.alsc. Every colour is multiplied by 1 + (luminance - 1) * luminance_strength, and red and
 * blue by their own tables as well. Those are as the file has them, with the light's cast in them:
 * divide one by its least gain to leave the white balance alone. */
typedef struct {
  int columns, rows; /* 16 x 12 or 32 x 32; 0 without any table */
  float luminance[TUNING_MAX_CELLS]; /* all 1 if the file has none */
  double luminance_strength;
  double default_temperature_k;
  int n_red, n_blue;
  TuningTable red[TUNING_MAX_LIGHTS], blue[TUNING_MAX_LIGHTS]; /* Cr and Cb */
} TuningShading;

/* Red and blue over green, of a grey surface. */
typedef struct {
  double temperature_k, red, blue;
} TuningWhite;

/* rpi.awb */
typedef struct {
  int n_whites;
  TuningWhite whites[TUNING_MAX_LIGHTS];
  /* How far a light may lie off the curve, towards purple and towards green. */
  double transverse_pos, transverse_neg;
  /* This sensor's ratios times these are the curve's. */
  double sensitivity_red, sensitivity_blue;
  gboolean keeps_to_curve; /* "bayes" */
} TuningBalance;

/* From balanced sensor RGB to sRGB's primaries, row by row. */
typedef struct {
  double temperature_k;
  double factors[9];
} TuningMatrix;

/* Every list is in order of rising temperature, and is empty if the file lacks it. */
typedef struct {
  gboolean has_black;
  double black_16bit[4]; /* R, Gr, Gb, B */
  TuningShading shading;
  TuningBalance balance;
  int n_matrices;
  TuningMatrix matrices[TUNING_MAX_LIGHTS];
} TuningFile;

TuningFile *tuning_file_load (const char *path, GError **error);
/* Each reference is freed on its own. */
TuningFile *tuning_file_ref (TuningFile *tuning);
void tuning_file_free (TuningFile *tuning);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (TuningFile, tuning_file_free)

/* R, Gr, Gb and B in the codes of a sensor with so many bits. The file has to have them. */
void tuning_file_get_black_codes (const TuningFile *tuning, int bit_depth, double codes[4]);
