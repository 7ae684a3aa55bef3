filter_sources = files('plugin.c')
subdir('base')
subdir('blacklevel')
subdir('badpixel')
subdir('linearize')
subdir('shading')
subdir('develop')
subdir('chart')
subdir('frameparse')

rawfilters_plugin = shared_module('gstrawfilters', filter_sources,
  dependencies: [raw_common_dep, raw_kernels_dep, fileio_dep, tiff_picture_dep, raw_file_dep,
    tuning_file_dep],
  install: true, install_dir: plugin_dir)
