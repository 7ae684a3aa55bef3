foreach name : ['demo', 'scan']
  test('examples-' + name, python, args: files('test_' + name + '.py'), env: test_env, timeout: 600)
endforeach
