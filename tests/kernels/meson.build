test_programs += {'name': 'kernel-paths', 'sources': files('test-kernel-paths.c'),
  'dependencies': [raw_kernels_dep], 'kernel_paths': true}
