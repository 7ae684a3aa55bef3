fileio_sources += files('curve.c', 'curve-string.c', 'defect-map.c', 'text-file.c',
  'text-number.c', 'text-table.c')
