/* The loops over a survey's points that weigh their colours. */
#pragma once

#include "balance.h"

/* The red_stops of a point that is black or clipped: far from any light. */
#define BALANCE_UNUSABLE_STOPS 256.0f

typedef struct {
  /* Fills in the casts, and as weights the weakest colour of whatever could be white. */
  void (*rate_points) (Survey *survey, float black_codes, float clip_codes);
  /* The same with a model that confines. Also fills in the likelihoods. */
  void (*rate_by_model) (
      Survey *survey, const ColorModel *model, float black_codes, float clip_codes);
  /* Turns those into weights from 0 to 1. */
  void (*weigh_points) (Survey *survey, float cap_codes, gboolean by_likelihood);
  /* Moves to the weighted mean, where points count less with distance. FALSE if none counts. */
  gboolean (*move_to_mean) (const Survey *survey, float falloff, BalanceCast *cast);
  /* How far the points differ from this warmth, from 0 to 1. */
  float (*spread_of_warmth) (const Survey *survey, float warmth_stops, float most_stops);
} BalanceKernels;

typedef void BalanceInitFunc (BalanceKernels *kernels);
RAW_DECLARE_BUILDS (BalanceInitFunc, balance_init);
