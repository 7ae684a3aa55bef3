kernel_sources += files('blacklevel.c', 'measure.c')
kernel_orc_files += files('blacklevel.orc')
