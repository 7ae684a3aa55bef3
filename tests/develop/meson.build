test_programs += [
  {'name': 'develop-stages', 'sources': files('stages.c', 'picture.c'),
    'dependencies': [test_support_dep]},
  {'name': 'develop-automatic', 'sources': files('automatic.c', 'picture.c'),
    'dependencies': [test_support_dep]},
  {'name': 'develop-light', 'sources': files('light.c', 'picture.c'),
    'dependencies': [test_support_dep]},
  {'name': 'develop-color', 'sources': files('color.c', 'picture.c'),
    'dependencies': [test_support_dep]},
  {'name': 'develop-yuv', 'sources': files('yuv.c', 'picture.c'),
    'dependencies': [test_support_dep]},
  {'name': 'develop-formats', 'sources': files('formats.c', 'picture.c'),
    'dependencies': [test_support_dep]},
  {'name': 'develop-depths', 'sources': files('depths.c', 'picture.c'),
    'dependencies': [test_support_dep]},
  {'name': 'develop-kernels', 'sources': files('kernels.c'), 'dependencies': [raw_kernels_dep],
    'kernel_paths': true},
]

if libraw_dep.found()
  test('develop-libraw', python, args: ['-B', files('test_libraw.py')], env: test_env,
    depends: [rawfiles_plugin, rawfilters_plugin], timeout: 180)
endif
