filter_sources += files('gstrawframeparse.c', 'frame-index.c', 'frame-output.c',
  'parse-settings.c', 'seeks.c', 'stored-frame.c')
filter_elements += 'rawframeparse'
