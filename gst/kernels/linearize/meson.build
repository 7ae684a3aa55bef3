kernel_sources += files('linearize.c', 'segments.c')
kernel_avx2_sources += files('segments-vector.c')
kernel_avx512_sources += files('segments-vector.c')
kernel_neon_sources += files('segments-vector.c')
