kernel_sources += files('balance.c', 'bilinear8.c', 'color-model.c', 'demosaic.c', 'levels.c',
  'meter.c', 'plan.c', 'render.c', 'survey.c', 'tone.c')
kernel_avx2_sources += files('bilinear8-avx2.c')
kernel_neon_sources += files('bilinear8-neon.c')
