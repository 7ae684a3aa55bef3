filter_sources += files('gstrawfilter.c', 'settings.c', 'staging.c')
