test('manual-reference', python, args: ['-B', files('../../tools/reference.py'), '--check'],
  env: test_env, timeout: 120)
foreach name : ['commands', 'links', 'surface']
  test('manual-' + name, python, args: ['-B', files('test_' + name + '.py')], env: test_env,
    timeout: 600)
endforeach
