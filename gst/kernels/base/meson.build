kernel_sources += files('path.c', 'plane.c', 'workers.c')
