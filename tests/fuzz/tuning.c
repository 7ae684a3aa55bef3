/* Tuning files. */
#include "fuzz.h"
#include "tuning/tuning-file.h"

void
fuzz_tuning (const guint8 *data, gsize size)
{
  GError *error = NULL;
  g_autoptr (TuningFile) tuning = tuning_file_load (fuzz_file ("in.json", data, size), &error);

  if (!fuzz_outcome (tuning != NULL, &error))
    return;
  for (int site = 0; site < 4; site++)
    g_assert_true (tuning->black_16bit[site] >= 0 && tuning->black_16bit[site] < G_MAXUINT16);
  for (int i = 0; i < tuning->shading.columns * tuning->shading.rows; i++) {
    g_assert_cmpfloat (tuning->shading.luminance[i], >, 0);
    for (int table = 0; table < tuning->shading.n_red; table++)
      g_assert_cmpfloat (tuning->shading.red[table].gains[i], >, 0);
  }
  for (int i = 0; i < tuning->balance.n_whites; i++) {
    const TuningWhite *white = &tuning->balance.whites[i];

    g_assert_true (white->red > 0 && white->blue > 0);
    g_assert_true (i == 0 || white->temperature_k > white[-1].temperature_k);
  }
  for (int i = 1; i < tuning->n_matrices; i++)
    g_assert_cmpfloat (tuning->matrices[i].temperature_k, >, tuning->matrices[i - 1].temperature_k);
}
