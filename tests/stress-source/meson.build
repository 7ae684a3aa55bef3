stress_source_dep = declare_dependency(
  link_with: static_library('stress-source', 'stress.c', dependencies: source_test_dep),
  dependencies: source_test_dep)

foreach name, suites : {
  'cycles': ['stress', 'threads'],
  'stops': ['stress', 'threads'],
  'changes': ['stress', 'threads'],
  'endurance': ['stress'],
  'negotiation': ['stress'],
}
  test_programs += {'name': 'stress-source-' + name, 'sources': files(name + '.c'),
    'dependencies': stress_source_dep, 'suite': suites}
endforeach

foreach name, suites : {
  'bus-faults': ['stress'],
  'solver': ['stress'],
  'streams': ['stress', 'threads'],
}
  test_programs += {'name': 'stress-source-' + name, 'sources': files(name + '.c'),
    'dependencies': rig_dep, 'suite': suites}
endforeach
