kernel_sources += files('detect.c', 'repair.c', 'screen.c')
kernel_orc_files += files('screen.orc')
