#include "networks.h"

const RawNetworks raw_classifier_networks[RAW_N_SITES] = {
#include "weights.inc"
};
