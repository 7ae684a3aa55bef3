foreach name : ['bayer', 'gdp', 'unixfd', 'stock_filters', 'memory_limit', 'encoders']
  test('neighbours-' + name.replace('_', '-'), python, args: ['-B', files('test_' + name + '.py')], env: test_env,
    depends: [imager_plugin, rawfilters_plugin], timeout: 180)
endforeach
