# Linked into both plugins, so nothing here may register a GType.
raw_common_dependencies = [gst_dep, gst_base_dep, gst_video_dep]
raw_common_dep = declare_dependency(
  link_with: static_library('rawcommon', 'frame-meta.c', 'raw-format.c', 'raw-frame.c',
    'raw-pool.c', 'raw-stride.c', 'preset.c', 'preset-file.c', dependencies: raw_common_dependencies, pic: true),
  include_directories: include_directories('..', '.'),
  dependencies: raw_common_dependencies)
