filter_sources += files('gstrawbadpixel.c', 'known-defects.c', 'learner.c')
filter_elements += 'rawbadpixel'
