/* The full rule, for a batch of candidates at a time. docs/bad-pixels.md explains it. */
#pragma once

#include "../base/path.h"

#define RAW_CLASSIFIER_BATCH 16
#define RAW_CLASSIFIER_TAPS 36
#define RAW_CLASSIFIER_REACH 3

/* The neighbours that the rule reads, as { x, y }, in raster order. */
static const int raw_classifier_taps[RAW_CLASSIFIER_TAPS][2] = { { -1, -3 }, { 0, -3 }, { 1, -3 },
  { -2, -2 }, { -1, -2 }, { 0, -2 }, { 1, -2 }, { 2, -2 }, { -3, -1 }, { -2, -1 }, { -1, -1 },
  { 0, -1 }, { 1, -1 }, { 2, -1 }, { 3, -1 }, { -3, 0 }, { -2, 0 }, { -1, 0 }, { 1, 0 }, { 2, 0 },
  { 3, 0 }, { -3, 1 }, { -2, 1 }, { -1, 1 }, { 0, 1 }, { 1, 1 }, { 2, 1 }, { 3, 1 }, { -2, 2 },
  { -1, 2 }, { 0, 2 }, { 1, 2 }, { 2, 2 }, { -1, 3 }, { 0, 3 }, { 1, 3 } };

typedef enum {
  RAW_SITE_MONO,
  RAW_SITE_GREEN,
  RAW_SITE_RED_OR_BLUE,
  RAW_N_SITES,
} RawSite;

typedef struct {
  /* In, as samples below 2^31. */
  gint32 taps[RAW_CLASSIFIER_TAPS][RAW_CLASSIFIER_BATCH];
  gint32 value[RAW_CLASSIFIER_BATCH];
  /* Out: the sample that the neighbours suggest, and the probability that `value` is a defect. */
  float expected[RAW_CLASSIFIER_BATCH];
  float probability[RAW_CLASSIFIER_BATCH];
} RawBatch;

/* The networks take the samples from `bottom` to `top` for full scale. For a candidate in a dark
 * place the span narrows. For one with neighbours near or outside its ends it widens, at most to 0
 * and `white`. */
typedef struct {
  float bottom, top, white;
} RawSpan;

/* Classifies at least the first `n` of the batch. */
typedef void RawClassifierFunc (RawBatch *batch, int n, RawSite site, RawSpan span);

RAW_DECLARE_BUILDS (RawClassifierFunc, raw_classify);
