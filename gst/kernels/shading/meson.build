kernel_sources += files('shading.c')
kernel_orc_files += files('shading.orc')
kernel_vector_sources += files('shading-vector.c')
kernel_portable_sources += files('clip.c')
