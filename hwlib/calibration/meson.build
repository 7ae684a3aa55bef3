hwlib_sources += files('apply.c', 'defects.c', 'file.c', 'file-reader.c', 'file-values.c',
  'knee-fit.c', 'lm9810.c',
  'lm98519.c', 'offset.c', 'procedures.c', 'response.c', 'results.c', 'run.c', 'strip.c',
  'strip-search.c')
