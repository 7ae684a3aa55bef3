test_programs += {'name': 'chart-finder', 'sources': files('test-chart-finder.c', 'views.c'),
  'dependencies': [raw_kernels_dep, test_skip_dep, pixbuf_dep,
    declare_dependency(compile_args: '-DTEST_HAS_PIXBUF=@0@'.format(pixbuf_dep.found().to_int()))]}
