if json_dep.found()
  test('rawchart', python, args: ['-B', files('test_rawchart.py')], env: test_env, timeout: 180)
endif
