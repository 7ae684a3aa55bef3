kernel_sources += files('colorchecker.c')
