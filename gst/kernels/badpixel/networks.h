/* The fitted part of the rule. */
#pragma once

#include "classifier.h"

#define PREDICTOR_INPUTS (RAW_CLASSIFIER_TAPS + 8)
#define DETECTOR_INPUTS (RAW_CLASSIFIER_TAPS + 19)
#define FIRST_LAYER 32
#define SECOND_LAYER 16
#define WEIGHT_UNIT 1024

/* A row for each neuron: its bias, then its weights, times WEIGHT_UNIT. */
typedef struct {
  float predictor_first[FIRST_LAYER][1 + PREDICTOR_INPUTS];
  float predictor_second[SECOND_LAYER][1 + FIRST_LAYER];
  float predictor_last[3][1 + SECOND_LAYER];
  float detector_first[FIRST_LAYER][1 + DETECTOR_INPUTS];
  float detector_second[SECOND_LAYER][1 + FIRST_LAYER];
  float detector_last[1][1 + SECOND_LAYER];
} RawNetworks;

extern const RawNetworks raw_classifier_networks[RAW_N_SITES];
