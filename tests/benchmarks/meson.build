benchmark_programs = [
  shared_module('probe', 'probe.c', dependencies: [gst_dep, gst_controller_dep, raw_kernels_dep],
    c_args: '-fvisibility=default'),
  executable('benchmark-emulator', 'emulator.c', '../emulator/rig.c',
    '../emulator/scanner-rig.c', include_directories: '../emulator',
    dependencies: hwlib_internal_dep),
]
if cc.has_function('__libc_malloc')
  benchmark_programs += shared_module('heap', 'heap.c', c_args: '-fvisibility=default',
    override_options: ['b_sanitize=none'])
endif

foreach table : ['machine', 'chain', 'speed-1080p', 'curve', 'threads', 'scaling', 'memory',
  'defects', 'bad-pixel-speed', 'shading', 'dngenc', 'unpack', 'ramp', 'demosaic-quality',
  'demosaic-speed', 'emulator']
  benchmark(table, python, args: ['-B', files('run.py'), '--build', meson.project_build_root(), table],
    depends: benchmark_programs, verbose: true, timeout: 0)
endforeach
