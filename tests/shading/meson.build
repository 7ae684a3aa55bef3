test_programs += [
  {'name': 'rawshading', 'sources': files('test-rawshading.c'),
    'dependencies': [test_support_dep, fileio_dep]},
  {'name': 'shading-kernel', 'sources': files('test-kernel.c'), 'dependencies': raw_kernels_dep,
    'kernel_paths': true},
]
