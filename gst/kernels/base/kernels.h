/* The one table of kernels, with a part for each folder. It holds nothing but functions, and
 * tests/kernels has a check for each. */
#pragma once

#include "../badpixel/badpixel-kernels.h"
#include "../blacklevel/blacklevel.h"
#include "../develop/develop-kernels.h"
#include "../develop/balance-kernels.h"
#include "../develop/survey-kernels.h"
#include "../develop/tone-kernels.h"
#include "../linearize/segments.h"
#include "../shading/shading.h"
#include "../unpack/unpack.h"

typedef struct {
  RawBadPixelKernels badpixel;
  RawBlackKernels black[RAW_N_SAMPLE_SIZES];
  RawDevelopKernels develop;
  RawLinearizeKernels linearize;
  RawShadingKernels shading[RAW_N_SAMPLE_SIZES];
  RawUnpackKernels unpack;
  SurveyKernels survey;
  BalanceKernels balance;
  ToneKernels tone;
} RawKernels;

/* For a path that this machine has. */
const RawKernels *raw_kernels (RawPath path);
