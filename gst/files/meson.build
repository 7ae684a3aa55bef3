files_sources = files('plugin.c')
files_args = []
files_dependencies = [raw_common_dep, raw_kernels_dep, fileio_dep]

if libraw_dep.found()
  files_sources += files('librawdec.c', 'librawdec-frame.c', 'file-splitter.c', 'typefind.c')
  files_args += '-DWITH_LIBRAWDEC'
  files_dependencies += raw_file_dep
endif

if tiff_dep.found()
  files_sources += files('dngenc.c', 'dngenc-record.c', 'dngenc-replay.c', 'dngenc-tags.c',
    'dngenc-tiff.c', 'dngenc-write.c')
  files_args += '-DWITH_DNGENC'
  files_dependencies += tiff_dep
endif

rawfiles_plugin = []
if libraw_dep.found() or tiff_dep.found()
  rawfiles_plugin = shared_module('gstrawfiles', files_sources, c_args: files_args,
    dependencies: files_dependencies, install: true, install_dir: plugin_dir)
endif
