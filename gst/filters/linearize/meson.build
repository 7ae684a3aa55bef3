filter_sources += files('gstrawlinearize.c', 'negotiation.c')
filter_elements += 'rawlinearize'
