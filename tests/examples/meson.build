python = find_program('/usr/bin/python3', 'python3')
foreach name : ['demo']
  test('examples-' + name, python, args: files('test_' + name + '.py'), env: test_env, timeout: 600)
endforeach
