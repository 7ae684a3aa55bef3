test_programs += [
  {'name': 'pnm', 'sources': files('pnm.c'), 'dependencies': [test_support_dep, fileio_dep]},
  {'name': 'frameparse', 'sources': files('frameparse.c'),
    'dependencies': [test_support_dep, fileio_dep]},
  {'name': 'frameparse-cameras', 'sources': files('cameras.c', 'packer.c'),
    'dependencies': [test_support_dep]},
  {'name': 'frameparse-aravis', 'sources': files('aravis.c'),
    'dependencies': [test_support_dep, dependency('gmodule-no-export-2.0')]},
  {'name': 'frameparse-ser', 'sources': files('ser.c'), 'dependencies': [test_support_dep]},
  {'name': 'frameparse-files', 'sources': files('files.c'),
    'dependencies': [test_support_dep, fileio_dep]},
]
