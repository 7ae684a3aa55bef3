/* The full rule, for a batch of suspects at a time. docs/bad-pixels.md explains it. */
#pragma once

#include "../base/path.h"

#define RAW_JUDGE_BATCH 16
#define RAW_JUDGE_TAPS 36
#define RAW_JUDGE_REACH 3

/* The neighbours that the rule reads, as { x, y }, in raster order. */
static const int raw_judge_taps[RAW_JUDGE_TAPS][2] = { { -1, -3 }, { 0, -3 }, { 1, -3 }, { -2, -2 },
  { -1, -2 }, { 0, -2 }, { 1, -2 }, { 2, -2 }, { -3, -1 }, { -2, -1 }, { -1, -1 }, { 0, -1 },
  { 1, -1 }, { 2, -1 }, { 3, -1 }, { -3, 0 }, { -2, 0 }, { -1, 0 }, { 1, 0 }, { 2, 0 }, { 3, 0 },
  { -3, 1 }, { -2, 1 }, { -1, 1 }, { 0, 1 }, { 1, 1 }, { 2, 1 }, { 3, 1 }, { -2, 2 }, { -1, 2 },
  { 0, 2 }, { 1, 2 }, { 2, 2 }, { -1, 3 }, { 0, 3 }, { 1, 3 } };

typedef enum {
  RAW_SITE_MONO,
  RAW_SITE_GREEN,
  RAW_SITE_RED_OR_BLUE,
  RAW_N_SITES,
} RawSite;

typedef struct {
  /* In, as samples below 2^31. */
  gint32 taps[RAW_JUDGE_TAPS][RAW_JUDGE_BATCH];
  gint32 value[RAW_JUDGE_BATCH];
  /* Out: the sample that the neighbours suggest, and the chance that `value` is a defect. */
  float expected[RAW_JUDGE_BATCH];
  float chance[RAW_JUDGE_BATCH];
} RawBatch;

/* Judges at least the first `n` of the batch. `white` is the sample of full scale. */
typedef void (*RawJudgeFunc) (RawBatch *batch, int n, RawSite site, float white);

RawJudgeFunc raw_judge_func (RawPath path);
