kernel_sources += files('correct.c', 'interpolate.c', 'judge.c', 'screen.c', 'sieve.c',
  'sightings.c', 'sketch.c', 'suspects.c')
kernel_orc_files += files('screen.orc')
badpixel_vector_sources = files('judge-vector.c', 'screen-vector.c', 'sieve-vector.c')
kernel_avx2_sources += badpixel_vector_sources
kernel_avx512_sources += badpixel_vector_sources
kernel_neon_sources += badpixel_vector_sources
