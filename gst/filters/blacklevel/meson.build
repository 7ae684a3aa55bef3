filter_sources += files('crop.c', 'gstrawblacklevel.c', 'smoother.c', 'subtractor.c')
