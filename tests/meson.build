test_variables = {
  'GST_PLUGIN_PATH': ':'.join(build_plugin_dirs),
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  # Saved presets go here, not into the user's home.
  'XDG_DATA_HOME': meson.current_build_dir() / 'data-home',
  'CK_DEFAULT_TIMEOUT': '120',
  'TEST_SHARED_DIR': meson.project_source_root() / '../shared',
  'PYTHONPATH': meson.current_source_dir() / 'support',
  'TEST_SOURCE_DIR': meson.project_source_root(),
  'TEST_BUILD_DIR': meson.project_build_root(),
}
test_env = environment(test_variables)

python = find_program('/usr/bin/python3', 'python3')

subdir('support')

# Each folder adds {'name', 'sources', 'dependencies'} for its test programs.
# With 'kernel_paths': true, a program also runs under qemu (tests/arm64/run.sh and
# tests/kernels/older-x86.sh). Such a program uses only raw_kernels_dep, loops with
# RAW_FOR_EACH_PATH, and takes a few seconds natively at most.
test_programs = []
subdir('fileio')
subdir('kernels')
subdir('filters')
subdir('badpixel')
subdir('shading')
subdir('develop')
subdir('chart-finder')
subdir('tuning')
subdir('rawchart')
subdir('frameparse')
subdir('dngenc')
subdir('librawdec')
subdir('emulator')
subdir('hwlib')
subdir('backends')
subdir('calibration')
subdir('imagerctl')
subdir('source')
subdir('neighbours')
subdir('examples')
subdir('stress-source')
subdir('stress-filters')
subdir('users-files')
subdir('embedding')
subdir('manual')
subdir('benchmarks')

shared_module('glib-sync', 'sanitize/glib-sync.c', c_args: '-fvisibility=default',
  dependencies: gst_dep, override_options: ['b_sanitize=none'])
asan_sources = get_option('b_sanitize').contains('address') ? files('sanitize/quark-table.c') : []
# Not with a sanitizer, because GStreamer 1.22 leaks the factory of each tracer that it uses.
traced_env = get_option('b_sanitize') != 'none' ? test_env \
  : environment(test_variables + {'GST_TRACERS': 'leaks', 'GST_DEBUG': 'GST_TRACER:7'})
foreach program : test_programs
  suites = []
  suites += program.get('suite', 'unit')
  test(program['name'],
    executable('test-' + program['name'], program['sources'], asan_sources,
      dependencies: program['dependencies']),
    env: 'stress' in suites ? traced_env : test_env, timeout: 600,
    suite: suites + (program.get('kernel_paths', false) ? ['paths'] : []))
endforeach
