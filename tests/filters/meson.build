gst_controller_dep = dependency('gstreamer-controller-1.0', include_type: 'system')
foreach name : ['rawfilter', 'rawblacklevel', 'rawbadpixel', 'rawlinearize', 'ramps', 'levels',
  'pooled-meta']
  test_programs += {'name': name, 'sources': files('test-' + name + '.c'),
    'dependencies': [test_support_dep, fileio_dep, gst_controller_dep]}
endforeach
test_programs += [
  {'name': 'camera-buffers', 'sources': files('test-camera-buffers.c'),
    'dependencies': [test_support_dep, fileio_dep,
      dependency('gstreamer-allocators-1.0', include_type: 'system')]},
  {'name': 'format-names', 'sources': files('test-format-names.c'),
    'dependencies': [test_support_dep, fileio_dep]},
  {'name': 'black-noise', 'sources': files('test-black-noise.c'),
    'dependencies': [test_support_dep, fileio_dep]},
  {'name': 'filter-streaming', 'sources': files('test-streaming.c'),
    'dependencies': [test_support_dep, fileio_dep, raw_kernels_dep]},
]
