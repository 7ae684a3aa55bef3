foreach name : ['file', 'offset', 'response', 'defects', 'scanners']
  test_programs += {'name': 'calibration-' + name, 'sources': files(name + '.c', 'bench.c'),
    'dependencies': [rig_dep, test_support_dep]}
endforeach

test_programs += {'name': 'calibration-signal',
  'sources': files('signal.c', '../source/stream.c'),
  'dependencies': [test_support_dep, declare_dependency(include_directories: '../source')]}

test('calibration-flat-page', python, args: [files('test_flat_page.py'), imagerctl],
  env: test_env, timeout: 600)
