hwlib_sources += files('defects.c', 'knee-fit.c', 'lm9810.c', 'lm98519.c', 'offset.c',
  'procedures.c', 'response.c', 'run.c', 'strip.c', 'strip-search.c')
