# Pixel loops on plain pointers. Each folder adds to these lists.
kernel_sources = []
kernel_orc_files = []
# Built once for each instruction set of the machine's family: see base/vector.h.
kernel_vector_sources = []
# The same, and once more with VECTOR_PORTABLE, as the C reference.
kernel_portable_sources = []
subdir('base')
subdir('blacklevel')
subdir('badpixel')
subdir('linearize')
subdir('shading')
subdir('develop')
subdir('chart')
subdir('unpack')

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
  instruction_sets = {'sse4': ['-mssse3', '-msse4.1'], 'avx2': avx2_args,
    'avx512': avx2_args + ['-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl']}
elif host_machine.cpu_family() == 'aarch64' and host_machine.endian() == 'little'
  instruction_sets = {'neon': []}
endif

kernel_options = {'include_directories': include_directories('.'), 'pic': true,
  'dependencies': [glib_dep, m_dep], 'override_options': ['optimization=3']}
vector_libraries = [static_library('rawkernels-c', kernel_portable_sources,
  c_args: '-DVECTOR_PORTABLE', kwargs: kernel_options)]
unpack_libraries = []
foreach name, flags : instruction_sets
  # The compiler's own macros would also follow a -march in CFLAGS.
  args = flags + ['-DVECTOR_' + name.to_upper()]
  vector_libraries += static_library('rawkernels-' + name, kernel_vector_sources,
    kernel_portable_sources, c_args: args, kwargs: kernel_options)
  unpack_libraries += static_library('unpack-' + name, unpack_vector_sources, c_args: args,
    kwargs: kernel_options)
endforeach

# A library of its own, without ORC, since libimager links it too.
unpack_dep = declare_dependency(link_with: static_library('unpack', unpack_sources, path_sources,
  link_whole: unpack_libraries, kwargs: kernel_options))

raw_kernels_dep = declare_dependency(
  link_with: static_library('rawkernels', kernel_sources, link_with: kernel_libraries,
    link_whole: vector_libraries,
    kwargs: kernel_options + {'dependencies': [glib_dep, orc_dep, m_dep, unpack_dep]}),
  include_directories: include_directories('..', '.'),
  dependencies: [glib_dep, orc_dep, m_dep, unpack_dep])
