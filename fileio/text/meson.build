fileio_sources += files('curve.c', 'defect-map.c', 'text-file.c', 'text-table.c')
