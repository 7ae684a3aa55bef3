foreach name : ['kernel-paths', 'workers']
  test_programs += {'name': name, 'sources': files('test-' + name + '.c'),
    'dependencies': [raw_kernels_dep], 'kernel_paths': true}
endforeach
