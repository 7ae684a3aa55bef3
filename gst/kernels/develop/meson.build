kernel_sources += files('balance.c', 'bilinear8.c', 'demosaic.c', 'levels.c', 'plan.c',
  'render.c', 'survey.c', 'tone.c')
