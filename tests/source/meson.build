source_test_dep = declare_dependency(
  link_with: static_library('sourcetest', 'stream.c', dependencies: test_support_dep),
  include_directories: include_directories('.'), dependencies: test_support_dep)

foreach name : ['negotiation', 'streaming', 'pipelines', 'cameras', 'color', 'scanners', 'choices']
  test_programs += {'name': 'source-' + name, 'sources': files(name + '.c'),
    'dependencies': [source_test_dep, dependency('gstreamer-controller-1.0', include_type: 'system')]}
endforeach
