gst_controller_dep = dependency('gstreamer-controller-1.0', include_type: 'system')
foreach name : ['rawfilter', 'rawblacklevel', 'rawbadpixel', 'rawlinearize']
  test_programs += {'name': name, 'sources': files('test-' + name + '.c'),
    'dependencies': [test_support_dep, fileio_dep, gst_controller_dep]}
endforeach
