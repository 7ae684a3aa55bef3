hwlib_sources += files('apply.c', 'defects.c', 'file.c', 'knee-fit.c', 'offset.c', 'procedures.c',
  'response.c', 'results.c', 'run.c')
