filter_sources += files('gstrawlinearize.c', 'negotiation.c')
