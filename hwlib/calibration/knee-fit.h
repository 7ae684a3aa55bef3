/* Fits straight segments to pairs of a linear signal and the code that it gave. Both count from
 * black, and the first segment is code = signal. */
#pragma once

#include <glib.h>

#define MAX_KNEES 2

typedef struct KneeFit KneeFit;

typedef struct {
  struct {
    double codes;
    double slope; /* past the knee */
  } knees[MAX_KNEES];
  double top_codes; /* the highest that the data reach */
  double residual_codes; /* RMS */
} KneeCurve;

/* Free it with g_free (). */
KneeFit *knee_fit_new (void);
void knee_fit_add (KneeFit *fit, double signal, double codes, gboolean clipped);
/* FALSE unless the data show that many distinct knees. */
gboolean knee_fit_solve (const KneeFit *fit, int n_knees, KneeCurve *curve);
