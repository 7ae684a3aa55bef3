project('gst-imager', 'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 1.0',
  default_options: ['c_std=gnu11', 'warning_level=2', 'buildtype=debugoptimized'])

cc = meson.get_compiler('c')
fs = import('fs')

add_project_arguments(
  cc.get_supported_arguments(
    '-Wno-unused-parameter', '-Wno-missing-field-initializers', '-Wshadow', '-Wformat=2',
    '-Wmissing-prototypes', '-Wstrict-prototypes', '-Wold-style-definition', '-Wvla',
    '-Wpointer-arith', '-Wwrite-strings', '-Wundef', '-Wredundant-decls',
    # A fused multiply-add rounds differently, and every machine has to give the same bits.
    '-ffp-contract=off', '-fno-math-errno', '-fvisibility=hidden'),
  '-D_GNU_SOURCE',
  '-DPACKAGE="@0@"'.format(meson.project_name()),
  '-DPACKAGE_VERSION="@0@"'.format(meson.project_version()),
  language: 'c')

gst_version = '>= 1.22'
m_dep = cc.find_library('m', required: false)
glib_dep = dependency('glib-2.0', version: '>= 2.66', include_type: 'system')
gst_dep = dependency('gstreamer-1.0', version: gst_version, include_type: 'system')
gst_base_dep = dependency('gstreamer-base-1.0', version: gst_version, include_type: 'system')
gst_video_dep = dependency('gstreamer-video-1.0', version: gst_version, include_type: 'system')
orc_dep = dependency('orc-0.4', version: '>= 0.4.31', include_type: 'system')
pixbuf_dep = dependency('gdk-pixbuf-2.0', required: get_option('pixbuf'), include_type: 'system')

plugin_dir = get_option('libdir') / 'gstreamer-1.0'

subdir('fileio')
subdir('hwlib')
subdir('gst')
subdir('examples')

build_plugin_dirs = [meson.project_build_root() / 'gst/source',
  meson.project_build_root() / 'gst/filters']
devenv = environment()
devenv.prepend('GST_PLUGIN_PATH', build_plugin_dirs)
meson.add_devenv(devenv)

gst_check_dep = dependency('gstreamer-check-1.0', required: get_option('tests'),
  include_type: 'system')
if gst_check_dep.found()
  subdir('tests')
  subdir('benchmarks')
endif
