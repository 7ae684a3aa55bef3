kernel_sources += files('balance.c', 'demosaic.c', 'plan.c', 'render.c', 'survey.c', 'tone.c')
