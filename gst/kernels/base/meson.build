kernel_sources += files('path.c', 'plane.c')
