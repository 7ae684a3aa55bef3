#include "calibration/knee-fit.h"

#include <math.h>

#define MIN_SIGNAL_CODES 16.0
#define MIN_BIN_PIXELS 16
#define MAX_CLIPPED_SHARE 0.01

#define MIN_SEGMENT_POINTS 4
/* Noise rounds a knee off, so signals within this factor of one stay out of the last fit. */
#define KNEE_MARGIN 1.08
#define MIN_SLOPE_CHANGE 1.05

typedef struct {
  double signal, codes;
} Point;

typedef struct {
  double intercept, slope;
} Line;

/* Segment s has the points from first[s] up to, but without, end[s]. */
typedef struct {
  int n_segments;
  int first[MAX_KNEES + 1], end[MAX_KNEES + 1];
  Line lines[MAX_KNEES + 1];
  double squares;
} Split;

void
knee_fit_add (KneeFit *fit, double signal, double codes, gboolean clipped)
{
  if (!(signal >= MIN_SIGNAL_CODES))
    return;

  int bin = (int) (log2 (signal / MIN_SIGNAL_CODES) * BINS_PER_OCTAVE);
  if (bin >= N_BINS)
    return;
  fit->bins[bin].signal += signal;
  fit->bins[bin].codes += codes;
  fit->bins[bin].count++;
  fit->bins[bin].clipped += clipped;
}

static int
collect_points (const KneeFit *fit, Point points[N_BINS])
{
  int n_points = 0;

  for (int i = 0; i < N_BINS; i++) {
    guint count = fit->bins[i].count;

    if (count >= MIN_BIN_PIXELS && fit->bins[i].clipped <= MAX_CLIPPED_SHARE * count)
      points[n_points++] = (Point){ fit->bins[i].signal / count, fit->bins[i].codes / count };
  }
  return n_points;
}

static Line
fit_line (const Point *points, int count)
{
  Point mean = { 0, 0 };
  double covariance = 0, variance = 0;

  for (int i = 0; i < count; i++) {
    mean.signal += points[i].signal / count;
    mean.codes += points[i].codes / count;
  }
  for (int i = 0; i < count; i++) {
    double distance = points[i].signal - mean.signal;

    covariance += distance * (points[i].codes - mean.codes);
    variance += distance * distance;
  }
  return (Line){ mean.codes - mean.signal * covariance / variance, covariance / variance };
}

static gboolean
fit_split (const Point *points, Split *split)
{
  split->squares = 0;
  for (int s = 0; s < split->n_segments; s++) {
    int count = split->end[s] - split->first[s];

    if (s > 0 && count < MIN_SEGMENT_POINTS)
      return FALSE;

    Line line = s == 0 ? (Line){ 0, 1 } : fit_line (points + split->first[s], count);
    for (int i = split->first[s]; i < split->end[s]; i++) {
      double miss = points[i].codes - line.intercept - line.slope * points[i].signal;

      split->squares += miss * miss;
    }
    split->lines[s] = line;
  }
  return TRUE;
}

/* Tries every place for each knee, so that no guess at the curve comes into it. */
static Split
find_split (const Point *points, int n_points, int n_knees)
{
  Split best = { .squares = INFINITY };

  for (int i = 0; i < n_points; i++) {
    for (int j = n_knees == 1 ? n_points : i; j <= n_points; j++) {
      Split split = { n_knees + 1, { 0, i, j }, { i, j, n_points } };

      if (fit_split (points, &split) && split.squares < best.squares)
        best = split;
    }
  }
  return best;
}

/* The signal at which segment s gives way to the next. */
static double
get_knee_signal (const Split *split, int s)
{
  const Line *before = &split->lines[s], *after = before + 1;

  return fmax ((after->intercept - before->intercept) / (before->slope - after->slope), 0);
}

static void
clear_knees (const Point *points, Split *split)
{
  for (int s = 0; s + 1 < split->n_segments; s++) {
    double knee = get_knee_signal (split, s);
    int *end = &split->end[s], *first = &split->first[s + 1];

    while (*end > split->first[s] && points[*end - 1].signal > knee / KNEE_MARGIN)
      --*end;
    while (*first < split->end[s + 1] && points[*first].signal < knee * KNEE_MARGIN)
      ++*first;
  }
}

gboolean
knee_fit_solve (const KneeFit *fit, int n_knees, KneeCurve *curve)
{
  Point points[N_BINS] = { 0 };
  int n_points = collect_points (fit, points);
  Split split = find_split (points, n_points, n_knees);

  if (isinf (split.squares))
    return FALSE;
  clear_knees (points, &split);
  if (!fit_split (points, &split))
    return FALSE;

  *curve = (KneeCurve){ .top_codes = points[n_points - 1].codes,
    .residual_codes = sqrt (split.squares / n_points) };
  for (int s = 0; s < n_knees; s++) {
    const Line *before = &split.lines[s], *after = before + 1;

    curve->knees[s].codes =
        fmax (before->intercept + before->slope * get_knee_signal (&split, s), 0);
    curve->knees[s].slope = after->slope;
    if (!(after->slope > 0) || fabs (log (after->slope / before->slope)) < log (MIN_SLOPE_CHANGE) ||
        (s > 0 && curve->knees[s].codes <= curve->knees[s - 1].codes))
      return FALSE;
  }
  return TRUE;
}
