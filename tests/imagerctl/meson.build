test('imagerctl', python, args: [files('test_imagerctl.py'), imagerctl], env: test_env, timeout: 600)
