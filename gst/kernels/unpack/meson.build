kernel_sources += files('unpack.c')
