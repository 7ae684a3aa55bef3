filter_sources += files('actions.c', 'active-references.c', 'collector.c', 'corrector.c',
  'corrector-run.c',
  'dead-pixels.c', 'gstrawshading.c', 'lens-tables.c', 'reference-file.c', 'reference.c',
  'resample.c')
