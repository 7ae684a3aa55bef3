emulator_test_dep = declare_dependency(dependencies: [hwlib_internal_dep, test_skip_dep],
  compile_args: '-DTEST_HAS_PIXBUF=@0@'.format(pixbuf_dep.found().to_int()))

foreach name : ['registers', 'capture', 'pixels', 'scenes', 'lm', 'port', 'snapshot']
  test_programs += {'name': 'emulator-' + name, 'sources': files(name + '.c', 'rig.c'),
    'dependencies': [emulator_test_dep]}
endforeach

foreach name : ['lm98x0', 'lm98519', 'lm98519-loops', 'pages']
  test_programs += {'name': 'emulator-' + name,
    'sources': files(name + '.c', 'rig.c', 'scanner-rig.c'), 'dependencies': [emulator_test_dep]}
endforeach
