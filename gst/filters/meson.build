# Each folder adds its sources, and the name that it gave to GST_ELEMENT_REGISTER_DEFINE.
filter_sources = files('plugin.c')
filter_elements = []
subdir('base')
subdir('blacklevel')
subdir('badpixel')
subdir('linearize')
subdir('shading')
subdir('develop')
subdir('frameparse')

element_list = ''
foreach element : filter_elements
  element_list += 'ELEMENT(@0@)'.format(element)
endforeach

rawfilters_plugin = shared_module('gstrawfilters', filter_sources,
  c_args: '-DRAW_ELEMENTS=' + element_list,
  dependencies: [raw_common_dep, raw_kernels_dep, fileio_dep],
  install: true, install_dir: plugin_dir)
