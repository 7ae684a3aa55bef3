kernel_sources += files('correct.c', 'interpolate.c', 'networks.c', 'screen.c', 'levels.c',
  'sightings.c', 'sketch.c', 'candidates.c', 'shortlist.c', 'select.c', 'prefilter.c')
kernel_orc_files += files('screen.orc')
kernel_vector_sources += files('screen-vector.c', 'prefilter-vector.c')
kernel_portable_sources += files('badpixel-kernels.c', 'classifier.c', 'sieve.c')
