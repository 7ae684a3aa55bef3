test_programs += [
  {'name': 'tuning-reader', 'sources': files('reader.c'),
    'dependencies': [test_support_dep, tuning_file_dep]},
  {'name': 'tuning-filters', 'sources': files('filters.c', '../develop/picture.c'),
    'dependencies': [test_support_dep, tuning_file_dep]},
]
