filter_sources += files('crop.c', 'darkness.c', 'gstrawblacklevel.c', 'smoother.c', 'subtractor.c')
