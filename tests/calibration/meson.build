foreach name : ['file', 'offset', 'response', 'defects']
  test_programs += {'name': 'calibration-' + name, 'sources': files(name + '.c', 'bench.c'),
    'dependencies': rig_dep}
endforeach
