test_programs += [
  {'name': 'kernels', 'dependencies': [raw_kernels_dep], 'kernel_paths': true,
    'sources': files('bench.c', 'check.c', 'random.c', 'check-badpixel.c', 'check-blacklevel.c',
      'check-develop.c', 'check-linearize.c', 'check-shading.c', 'check-unpack.c', 'check-plan.c')},
  {'name': 'workers', 'sources': files('test-workers.c'), 'dependencies': [raw_kernels_dep],
    'kernel_paths': true},
]
