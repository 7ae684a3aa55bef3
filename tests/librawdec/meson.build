if libraw_dep.found()
  test('librawdec', python, args: ['-B', files('test_librawdec.py')], env: test_env,
    depends: [rawfiles_plugin, rawfilters_plugin], timeout: 180)
endif
