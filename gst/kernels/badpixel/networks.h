/* The fitted part of the rule. */
#pragma once

#include "classifier.h"

#define PREDICTOR_INPUTS (RAW_CLASSIFIER_TAPS + 8)
#define DETECTOR_INPUTS (RAW_CLASSIFIER_TAPS + 19)
#define FIRST_LAYER 32
#define SECOND_LAYER 16
#define WEIGHT_UNIT 1024

/* A row for each neuron: its bias, then its weights, times WEIGHT_UNIT, and a zero if that makes
 * whole pairs. Their sizes add up to less than 2^16, so that a sum of products fits 32 bits. */
#define ROW_LENGTH(n_inputs) (((n_inputs) + 2) & ~1)

typedef struct {
  gint16 predictor_first[FIRST_LAYER][ROW_LENGTH (PREDICTOR_INPUTS)];
  gint16 predictor_second[SECOND_LAYER][ROW_LENGTH (FIRST_LAYER)];
  gint16 predictor_last[3][ROW_LENGTH (SECOND_LAYER)];
  gint16 detector_first[FIRST_LAYER][ROW_LENGTH (DETECTOR_INPUTS)];
  gint16 detector_second[SECOND_LAYER][ROW_LENGTH (FIRST_LAYER)];
  gint16 detector_last[1][ROW_LENGTH (SECOND_LAYER)];
} RawNetworks;

extern const RawNetworks raw_classifier_networks[RAW_N_SITES];
