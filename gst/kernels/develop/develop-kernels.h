/* rawdevelop's part of the table of kernels. */
#pragma once

#include "deep.h"
#include "strip.h"

typedef struct {
  /* For 8-bit output, in the order in which a row meets them. */
  void (*load) (
      const FixedLevels *levels, const StripInput *input, guint16 *const halves[2], int pairs);
  /* Limits red or blue by the brighter of two greens: see ceiling_beside (). */
  void (*limit) (
      const FixedLevels *levels, guint16 *color, const guint16 *const greens[2], int pairs);
  /* Takes in row y of `levels`, and moves each stage on as far as the one before it allows. */
  void (*find_directions) (Strip *strip, const FixedRecipe *recipe, int y);
  /* These two write row y to `rgb`. */
  void (*directional) (Strip *strip, const FixedRecipe *recipe, int y);
  void (*bilinear) (Strip *strip, const FixedRecipe *recipe, int y);
  /* From levels to light: without a tone grid, and with one. */
  void (*expose) (Strip *strip, const FixedRecipe *recipe);
  void (*map_tones) (Strip *strip, const FixedRecipe *recipe, float grid_y);
  void (*display) (Strip *strip, const FixedRecipe *recipe);
  void (*pack) (const Strip *strip, const FixedRecipe *recipe, const DevelopTarget *target,
      const StripOutput *output);
  /* Keeps row y in `chroma`, filtered along the row. */
  void (*keep_chroma) (Strip *strip, const FixedRecipe *recipe, gboolean is_cosited, int y);
  /* Writes the mean of four kept rows. With no second output, Cr goes between the Cb. */
  void (*pack_chroma) (const Strip *strip, const FixedRecipe *recipe, const int rows[4],
      const StripOutput *cb, const StripOutput *cr);

  /* The bilinear demosaic and nothing else, from 8-bit Bayer to row y of RGB or BGR. */
  void (*bilinear8) (const DevelopSource *source, const DevelopTarget *target, int y);

  /* For 16-bit output. The first gives the next row of a Bayer frame in `rgb`. */
  void (*deep_demosaic) (DeepDemosaic *demosaic, float *const rgb[DEVELOP_COLORS]);
  void (*deep_row) (DeepRows *rows, const DevelopRecipe *recipe, const DevelopSource *source,
      const DevelopTarget *target, int y);
} RawDevelopKernels;

typedef void RawDevelopInit (RawDevelopKernels *kernels);
RAW_DECLARE_BUILDS (RawDevelopInit, raw_develop_init);

/* The entries of each file. */
RAW_DECLARE_BUILDS (RawDevelopInit, strip_load_init);
RAW_DECLARE_BUILDS (RawDevelopInit, strip_demosaic_init);
RAW_DECLARE_BUILDS (RawDevelopInit, strip_expose_init);
RAW_DECLARE_BUILDS (RawDevelopInit, strip_display_init);
RAW_DECLARE_BUILDS (RawDevelopInit, strip_pack_init);
RAW_DECLARE_BUILDS (RawDevelopInit, bilinear8_init);
RAW_DECLARE_BUILDS (RawDevelopInit, deep_demosaic_init);
RAW_DECLARE_BUILDS (RawDevelopInit, deep_row_init);
