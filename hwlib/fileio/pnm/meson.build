fileio_sources += files('pnm.c')
