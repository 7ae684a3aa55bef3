filter_sources += files('crop.c', 'darkness.c', 'gstrawblacklevel.c', 'properties.c',
  'smoother.c', 'subtractor.c')
