kernel_sources += files('balance.c', 'color-model.c', 'deep.c', 'fixed-recipe.c', 'levels.c',
  'meter.c', 'plan.c', 'render.c', 'strip.c', 'survey.c', 'tone.c')
kernel_portable_sources += files('balance-kernels.c', 'bilinear8.c', 'deep-demosaic.c',
  'deep-row.c', 'develop-kernels.c', 'strip-demosaic.c', 'strip-display.c', 'strip-expose.c',
  'strip-load.c', 'strip-pack.c', 'survey-kernels.c', 'tone-kernels.c')
