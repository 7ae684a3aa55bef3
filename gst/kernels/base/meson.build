kernel_sources += files('kernels.c', 'plane.c', 'workers.c')
path_sources = files('path.c')
