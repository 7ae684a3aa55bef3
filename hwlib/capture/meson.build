hwlib_sources += files('byte-stream.c', 'frame-counter.c', 'framer.c', 'media-graph.c',
  'media-topology.c', 'v4l2.c', 'v4l2-format.c', 'v4l2-ring.c')
