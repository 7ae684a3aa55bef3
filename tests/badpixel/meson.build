test_programs += {'name': 'badpixel-paths', 'sources': files('test-paths.c'),
  'dependencies': [raw_kernels_dep], 'kernel_paths': true}

print_classified = executable('print-classified', 'print-classified.c', dependencies: raw_kernels_dep)
test('badpixel-training', python, args: ['-B', files('test_training.py'), print_classified],
  env: test_env, timeout: 600, suite: 'unit')

defects_script = files('../benchmarks/defects.py')
defects_args = ['-B', defects_script, meson.project_source_root() / '../shared']
test('badpixel-quality', python, args: [defects_args, '--quick'], env: test_env, timeout: 600,
  suite: 'unit')
benchmark('defects', python, args: defects_args, env: test_env, verbose: true, timeout: 0)
