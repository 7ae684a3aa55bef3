kernel_sources += files('linearize.c', 'segments.c')
kernel_vector_sources += files('segments-vector.c')
