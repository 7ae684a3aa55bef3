#include "kernels.h"

#include <orc/orc.h>

static void
fill (RawKernels *kernels, RawPath path)
{
  RAW_FILL_KERNELS (&kernels->badpixel, path, raw_badpixel_init, raw_badpixel_init_orc);
  RAW_FILL_KERNELS (kernels->black, path, raw_black_init, raw_black_init_orc);
  RAW_FILL_KERNELS (&kernels->develop, path, raw_develop_init, NULL);
  RAW_FILL_KERNELS (&kernels->linearize, path, raw_linearize_init, NULL);
  RAW_FILL_KERNELS (kernels->shading, path, raw_shading_init, raw_shading_init_orc);
  kernels->unpack = unpack_kernels (path);
  RAW_FILL_KERNELS (&kernels->survey, path, survey_init, NULL);
  RAW_FILL_KERNELS (&kernels->balance, path, balance_init, NULL);
  RAW_FILL_KERNELS (&kernels->tone, path, tone_init, NULL);
}

static gpointer
fill_all (gpointer unused)
{
  static RawKernels tables[RAW_N_PATHS];

  orc_init ();
  RAW_FOR_EACH_PATH (path)
  {
    fill (&tables[path], path);
  }
  return tables;
}

const RawKernels *
raw_kernels (RawPath path)
{
  static GOnce once = G_ONCE_INIT;
  const RawKernels *tables = g_once (&once, fill_all, NULL);

  return &tables[path];
}
