test_programs += {'name': 'text', 'sources': files('test-text.c'),
  'dependencies': [test_support_dep, fileio_dep]}
