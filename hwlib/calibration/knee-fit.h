/* Fits straight segments to pairs of a linear signal and the code that it gave. Both count from
 * black, and the first segment is code = signal. */
#pragma once

#include <glib.h>

#define MAX_KNEES 2

/* Means over narrow bins take out the noise, and weigh each octave alike whatever the scene. */
#define BINS_PER_OCTAVE 16
#define N_BINS (18 * BINS_PER_OCTAVE)

/* Starts as zeros. */
typedef struct {
  struct {
    double signal, codes;
    guint count, clipped;
  } bins[N_BINS];
} KneeFit;

typedef struct {
  struct {
    double codes;
    double slope; /* past the knee */
  } knees[MAX_KNEES];
  double top_codes; /* the highest that the data reach */
  double residual_codes; /* RMS */
} KneeCurve;

void knee_fit_add (KneeFit *fit, double signal, double codes, gboolean clipped);
/* FALSE unless the data show that many distinct knees. */
gboolean knee_fit_solve (const KneeFit *fit, int n_knees, KneeCurve *curve);
