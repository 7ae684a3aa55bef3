# File formats that both libimager and the filters read. GLib only, linked statically into each.
fileio_sources = files('file-error.c', 'regular-file.c')
subdir('pnm')
subdir('text')

fileio_dep = declare_dependency(
  link_with: static_library('fileio', fileio_sources, dependencies: [glib_dep, m_dep], pic: true,
    include_directories: include_directories('.')),
  include_directories: include_directories('.'),
  dependencies: [glib_dep, m_dep])
subdir('tuning')
subdir('raw-file')
subdir('tiff')
