filter_sources += files('gstrawdevelop.c', 'develop-caps.c', 'develop-color.c',
  'develop-colorimetry.c', 'develop-properties.c')
