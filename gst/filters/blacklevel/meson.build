filter_sources += files('crop.c', 'gstrawblacklevel.c', 'meta-update.c', 'subtractor.c')
filter_elements += 'rawblacklevel'
