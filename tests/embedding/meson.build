foreach name : ['appsink', 'grab', 'remote', 'record', 'tuner', 'display']
  test('embedding-' + name, python, args: files('test_' + name + '.py'), env: test_env,
    depends: [example_programs, imager_plugin, rawfilters_plugin, rawfiles_plugin], timeout: 600)
endforeach
