rig_dep = declare_dependency(
  link_with: static_library('rig', 'rig.c', dependencies: hwlib_internal_dep),
  include_directories: include_directories('.'), dependencies: hwlib_internal_dep)

foreach name : ['registers', 'device', 'camera-timing', 'kac9617', 'camera-tables',
    'camera-readout', 'camera-power', 'camera-snapshot', 'camera-exposure',
    'scanner-wire', 'scanner-tables', 'scanner-lines', 'lm98519-patterns', 'lm98519-loops']
  test_programs += {'name': 'hwlib-' + name, 'sources': files(name + '.c'), 'dependencies': rig_dep}
endforeach

test('dependencies', python, args: ['-B', files('test_dependencies.py')], env: test_env)
