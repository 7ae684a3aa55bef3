filter_sources += files('gstrawbadpixel.c', 'known-defects.c')
filter_elements += 'rawbadpixel'
