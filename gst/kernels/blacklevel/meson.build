kernel_sources += files('blacklevel.c', 'hot-pixels.c', 'measure.c')
kernel_orc_files += files('blacklevel.orc')
kernel_vector_sources += files('blacklevel-vector.c')
