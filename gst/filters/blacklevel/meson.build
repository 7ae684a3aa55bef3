filter_sources += files('crop.c', 'gstrawblacklevel.c', 'subtractor.c')
filter_elements += 'rawblacklevel'
