hwlib_includes = include_directories('.', 'include')
hwlib_sources = files('core/error.c')
hwlib_args = ['-DG_LOG_DOMAIN="imager"', '-DHAVE_PIXBUF=@0@'.format(pixbuf_dep.found().to_int())]
hwlib_dependencies = [glib_dep, m_dep, fileio_dep, pixbuf_dep]
subdir('emulator')

# Tests link this archive to reach what libimager does not export.
hwlib_archive = static_library('imager-internal', hwlib_sources, c_args: hwlib_args,
  include_directories: hwlib_includes, dependencies: hwlib_dependencies,
  override_options: ['optimization=3'], pic: true)
hwlib_internal_dep = declare_dependency(link_with: hwlib_archive,
  include_directories: hwlib_includes, dependencies: hwlib_dependencies)
