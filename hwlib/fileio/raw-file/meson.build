# Cameras' raw files. A library of its own, so that libimager does not depend on LibRaw.
raw_file_sources = files('tiff-tags.c')
raw_file_sources += libraw_dep.found() \
  ? files('raw-file.c', 'raw-file-levels.c', 'dng-check.c', 'dng-jpeg.c') \
  : files('raw-file-absent.c')
raw_file_dep = declare_dependency(
  link_with: static_library('rawfile', raw_file_sources, dependencies: [fileio_dep, libraw_dep],
    override_options: ['optimization=3'], pic: true),
  dependencies: [fileio_dep, libraw_dep])
