hwlib_sources += files('byte-stream.c', 'framer.c', 'v4l2.c', 'v4l2-format.c', 'v4l2-ring.c')
