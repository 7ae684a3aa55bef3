filter_sources += files('gstrawframeparse.c', 'camera-buffer.c', 'frame-index.c',
  'frame-output.c', 'frame-reader.c', 'frame-times.c',
  'parse-settings.c', 'seeks.c', 'ser.c', 'ser-reader.c', 'sink-caps.c', 'stored-frame.c')
