# Pixel loops on plain pointers. Each folder adds to these lists.
kernel_sources = []
kernel_orc_files = []
# Files for one instruction set, built with its flags on machines of its family alone. Call them
# only as base/path.h shows. A file may be in several lists, and tell them apart by __AVX512F__,
# __AVX2__ and __ARM_NEON. One that builds only for NEON is named *-neon.c, for .ci/lint.
kernel_avx2_sources = []
kernel_avx512_sources = []
kernel_neon_sources = []
subdir('base')
subdir('blacklevel')
subdir('badpixel')
subdir('linearize')
subdir('shading')
subdir('develop')
subdir('chart')

orcc = find_program('orcc')
orcc_args = ['--include', 'glib.h', '--internal', '-o', '@OUTPUT@', '@INPUT@']
orc_code = generator(orcc, output: '@BASENAME@-orc.c', arguments: ['--implementation'] + orcc_args)
orc_header = generator(orcc, output: '@BASENAME@-orc.h', arguments: ['--header'] + orcc_args)
kernel_libraries = []
if kernel_orc_files.length() > 0
  kernel_sources += orc_header.process(kernel_orc_files)
  # Generated code is not held to our warnings.
  kernel_libraries += static_library('raworc', orc_code.process(kernel_orc_files),
    c_args: '-w', dependencies: [glib_dep, orc_dep], pic: true)
endif

instruction_sets = {}
if host_machine.cpu_family() == 'x86_64'
  avx2_args = ['-mavx2', '-mfma', '-mbmi', '-mbmi2']
  avx512_args = avx2_args + ['-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl']
  instruction_sets = {'avx2': [kernel_avx2_sources, avx2_args],
    'avx512': [kernel_avx512_sources, avx512_args]}
elif host_machine.cpu_family() == 'aarch64' and host_machine.endian() == 'little'
  instruction_sets = {'neon': [kernel_neon_sources, []]}
endif

kernel_options = {'include_directories': include_directories('.'), 'pic': true,
  'dependencies': [glib_dep, orc_dep, m_dep], 'override_options': ['optimization=3']}
vector_libraries = []
foreach name, set : instruction_sets
  if set[0].length() > 0
    vector_libraries += static_library('raw' + name, set[0], c_args: set[1], kwargs: kernel_options)
  endif
endforeach
kernel_libraries = static_library('rawkernels', kernel_sources, link_with: kernel_libraries,
  link_whole: vector_libraries, kwargs: kernel_options)

raw_kernels_dep = declare_dependency(link_with: kernel_libraries,
  include_directories: include_directories('..', '.'),
  dependencies: [glib_dep, orc_dep, m_dep, unpack_dep])
