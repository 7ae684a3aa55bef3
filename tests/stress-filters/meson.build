stress_filters_dep = declare_dependency(
  link_with: static_library('stressfilters', 'stress-support.c', c_args: json_args,
    dependencies: test_support_dep),
  compile_args: json_args, dependencies: test_support_dep)

foreach name, suite : {'changes': 'threads', 'layouts': 'stress', 'events': 'stress',
    'random': 'stress', 'surface': 'stress'}
  test_programs += {'name': 'filter-' + name, 'sources': files('test-' + name + '.c'),
    'dependencies': [stress_filters_dep], 'suite': suite == 'threads' ? [suite, 'stress'] : suite}
endforeach
