kernel_sources += files('linearize.c')
kernel_orc_files += files('linearize.orc')
