# Linked into both plugins, so nothing here may register a GType under a fixed name.
raw_common_dependencies = [gst_dep, gst_base_dep, gst_video_dep, fileio_dep]
gst_datadir = gst_dep.get_variable(pkgconfig: 'datadir',
  default_value: get_option('prefix') / get_option('datadir'))
preset_args = ['-DGSTREAMER_DATADIR="@0@"'.format(gst_datadir),
  '-DGSTREAMER_VERSION="@0@"'.format(gst_dep.version())]
raw_common_dep = declare_dependency(
  link_with: static_library('rawcommon', 'frame-meta.c', 'gdp-meta.c', 'raw-format.c', 'raw-frame.c',
    'raw-memory.c', 'raw-pool.c', 'raw-stamp.c',
    'raw-stride.c', 'settings.c', 'preset.c', 'preset-file.c', 'preset-store.c', 'preset-value.c',
    c_args: preset_args, dependencies: raw_common_dependencies, pic: true),
  include_directories: include_directories('..', '.'),
  dependencies: raw_common_dependencies)
