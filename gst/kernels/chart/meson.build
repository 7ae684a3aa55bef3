kernel_sources += files('blobs.c', 'colorchecker.c', 'find.c', 'lattice.c', 'likeness.c')
kernel_sources += files('fit.c', 'patches.c')
