filter_sources += files('gstrawfilter.c', 'meta-update.c', 'settings.c', 'staging.c')
