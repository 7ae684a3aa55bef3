imager_plugin = shared_module('gstimager',
  files('buffer.c', 'caps.c', 'log.c', 'plugin.c', 'presets.c', 'properties.c',
    'provider.c', 'signals.c', 'source.c', 'timestamps.c'),
  dependencies: [raw_common_dep, imager_dep],
  install: true, install_dir: plugin_dir, install_rpath: '$ORIGIN/..')
