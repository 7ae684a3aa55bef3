filter_sources += files('collector.c', 'corrector.c', 'dead-pixels.c', 'gstrawshading.c',
  'prior-black.c', 'reference-file.c', 'reference.c')
filter_elements += 'rawshading'
