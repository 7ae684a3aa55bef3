foreach name : ['fixtures', 'doubts', 'limits', 'locale', 'presets', 'saves']
  test_programs += {'name': 'files-' + name, 'sources': files(name + '.c', 'common.c'),
    'dependencies': [test_support_dep, fileio_dep, imager_dep]}
endforeach

# The fuzzers: under tests/fuzz/run.sh with libFuzzer, and otherwise a test that replays the seeds.
fuzz_sources = files('../fuzz/files.c', '../fuzz/hwlib.c', '../fuzz/main.c',
  '../fuzz/presets.c', '../fuzz/streams.c', '../fuzz/tuning.c')
foreach source : filter_sources
  if (fs.name(fs.parent(source)) in ['base', 'frameparse']
      or fs.stem(source) in ['reference', 'reference-file', 'resample'])
    fuzz_sources += source
  endif
endforeach
# Not the other kernels, which take minutes to compile with the sanitizers.
fuzz_sources += files('../../gst/kernels/base/path.c', '../../gst/kernels/base/plane.c',
  '../../gst/kernels/base/workers.c')
fuzz_sources += files('../fuzz/dng-record.c', '../../gst/files/dngenc-record.c')

have_libfuzzer = '-fsanitize=fuzzer-no-link' in get_option('c_args')
if have_libfuzzer
  fuzz_sources += files('../sanitize/quark-table.c')
endif
fuzz_args = ['-DHAVE_LIBFUZZER=@0@'.format(have_libfuzzer.to_int())]
fuzz = executable('fuzz', fuzz_sources, c_args: fuzz_args,
  link_args: have_libfuzzer ? ['-fsanitize=fuzzer'] : [],
  include_directories: include_directories('../../gst/kernels'),
  dependencies: [hwlib_internal_dep, raw_common_dep, gst_check_dep, orc_dep, tiff_picture_dep,
    raw_file_dep, tuning_file_dep])
if not have_libfuzzer
  test('fuzz-seeds', fuzz, env: test_env, suite: 'unit')
endif
