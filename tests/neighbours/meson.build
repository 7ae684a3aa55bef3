foreach name : ['bayer', 'unixfd']
  test('neighbours-' + name, python, args: ['-B', files('test_' + name + '.py')], env: test_env,
    depends: [imager_plugin, rawfilters_plugin], timeout: 180)
endforeach
