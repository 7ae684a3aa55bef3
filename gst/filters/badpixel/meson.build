filter_sources += files('gstrawbadpixel.c', 'known-defects.c', 'learner.c')
