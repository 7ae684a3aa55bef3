test('imagerctl', python, args: [files('test_imagerctl.py'), imagerctl], env: test_env, timeout: 600)
test('imagerctl-scanners', python, args: [files('test_scanners.py'), imagerctl], env: test_env,
  timeout: 600)
test('logs', python, args: [files('test_logs.py'), imagerctl], env: test_env, timeout: 600)
