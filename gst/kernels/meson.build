# Pixel loops on plain pointers. Each folder adds to these lists.
kernel_sources = []
kernel_orc_files = []
subdir('base')
subdir('blacklevel')
subdir('badpixel')
subdir('linearize')
subdir('shading')
subdir('develop')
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
if kernel_sources.length() > 0
  kernel_libraries = static_library('rawkernels', kernel_sources, link_with: kernel_libraries,
    include_directories: include_directories('.'), dependencies: [glib_dep, orc_dep, m_dep],
    override_options: ['optimization=3'], pic: true)
endif

raw_kernels_dep = declare_dependency(link_with: kernel_libraries,
  include_directories: include_directories('..', '.'), dependencies: [glib_dep, orc_dep, m_dep])
