filter_sources += files('filter-buffers.c', 'filter-caps.c', 'filter-input.c', 'filter-meta.c',
  'filter-properties.c', 'gstrawfilter.c',
  'meta-update.c', 'reference-picture.c', 'staging.c', 'tuning-setting.c')
