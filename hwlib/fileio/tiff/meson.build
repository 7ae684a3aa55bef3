# A library of its own, so that libimager does not depend on libtiff.
tiff_picture_dep = declare_dependency(
  link_with: static_library('tiff-picture', 'tiff-picture.c',
    c_args: '-DHAVE_LIBTIFF=@0@'.format(tiff_dep.found().to_int()),
    dependencies: [fileio_dep, tiff_dep], pic: true),
  dependencies: fileio_dep)
