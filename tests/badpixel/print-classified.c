/* For test_training.py: reads WIDTH x HEIGHT 12-bit samples, and prints the frame's noise model.
 * Then, for each inner pixel of the middle row, each path's expected value and probability. */
#include <stdio.h>
#include <stdlib.h>

#include "base/kernels.h"
#include "badpixel/candidates.h"

static void
print_pixel (const RawDefectRule *rule, const RawPlane *plane, int x, int y)
{
  RawBatch batch = { 0 };

  raw_candidate_gather (rule, plane, x, y, &batch, 0);
  RAW_FOR_EACH_PATH (path)
  {
    raw_kernels (path)->badpixel.classify (
        &batch, 1, raw_candidate_site (rule, x, y), (RawSpan){ 0, 4095, 4095 });
    printf ("%.9g %.9g ", batch.expected[0], batch.probability[0]);
  }
  printf ("\n");
}

int
main (int argc, char **argv)
{
  g_assert_cmpint (argc, ==, 4);

  const int width = (int) strtol (argv[1], NULL, 10), height = (int) strtol (argv[2], NULL, 10);
  g_autofree guint8 *data = g_malloc_n ((gsize) width * height, 2);
  const RawPlane plane = { data, 2 * (gsize) width, width, height, 2 };
  const RawDefectRule rule = {
    .step = (int) strtol (argv[3], NULL, 10), .green_parity = 1, .white = 4095
  };

  if (fread (data, plane.stride, height, stdin) != (gsize) height)
    return 1;

  const RawLevels levels = raw_levels_measure (&plane, rule.step, 1, rule.white);
  printf ("%.9g %.9g %.9g\n", levels.dark, levels.variance, levels.gain);
  for (int x = RAW_CLASSIFIER_REACH; x < width - RAW_CLASSIFIER_REACH; x++)
    print_pixel (&rule, &plane, x, height / 2);
  return 0;
}
