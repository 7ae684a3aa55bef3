if tiff_dep.found()
  foreach name : libraw_dep.found() ? ['readers', 'replay'] : ['readers']
    test('dngenc-' + name, python, args: ['-B', files('test_' + name + '.py')], env: test_env,
      depends: [imager_plugin, rawfilters_plugin, rawfiles_plugin], timeout: 180)
  endforeach
endif
