test_programs += [
  {'name': 'pnm', 'sources': files('pnm.c'), 'dependencies': [test_support_dep, fileio_dep]},
  {'name': 'frameparse', 'sources': files('frameparse.c'),
    'dependencies': [test_support_dep, fileio_dep]},
  {'name': 'frameparse-files', 'sources': files('files.c'),
    'dependencies': [test_support_dep, fileio_dep]},
]
