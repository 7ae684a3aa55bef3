hwlib_sources += files('file.c', 'results.c')
