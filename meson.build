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
  '-D_GNU_SOURCE', '-DGLIB_VERSION_MIN_REQUIRED=GLIB_VERSION_2_72',
  '-DGLIB_VERSION_MAX_ALLOWED=GLIB_VERSION_2_72',
  '-DPACKAGE="@0@"'.format(meson.project_name()),
  '-DPACKAGE_VERSION="@0@"'.format(meson.project_version()),
  language: 'c')

# What the system lacks is built from subprojects/*.wrap. The order matters then: each of these
# finds the ones before it.
gst_version = '>= 1.22'
m_dep = cc.find_library('m', required: false)
glib_dep = dependency('glib-2.0', version: '>= 2.72', include_type: 'system',
  default_options: ['tests=false', 'nls=disabled'])
orc_dep = dependency('orc-0.4', version: '>= 0.4.31', include_type: 'system')
gst_dep = dependency('gstreamer-1.0', version: gst_version, include_type: 'system',
  default_options: ['tests=disabled', 'examples=disabled', 'benchmarks=disabled', 'doc=disabled',
    'introspection=disabled', 'nls=disabled'])
gst_base_dep = dependency('gstreamer-base-1.0', version: gst_version, include_type: 'system')
gst_video_dep = dependency('gstreamer-video-1.0', version: gst_version, include_type: 'system',
  default_options: ['tests=disabled', 'examples=disabled', 'gl=disabled', 'doc=disabled',
    'introspection=disabled', 'nls=disabled'])
pixbuf_dep = dependency('gdk-pixbuf-2.0', required: get_option('pixbuf'), include_type: 'system')
libraw_dep = dependency('libraw_r', version: '>= 0.20', required: get_option('libraw'),
  include_type: 'system')
tiff_dep = dependency('libtiff-4', version: '>= 4.5', required: get_option('libtiff'),
  include_type: 'system')
json_dep = dependency('json-glib-1.0', required: get_option('json-glib'), include_type: 'system')

plugin_dir = get_option('libdir') / 'gstreamer-1.0'

# How an installed program finds libimager. A relative path lets the whole prefix move.
if fs.is_absolute(get_option('bindir')) or fs.is_absolute(get_option('libdir'))
  program_rpath = get_option('prefix') / get_option('libdir')
else
  program_rpath = '$ORIGIN'
  foreach level : get_option('bindir').split('/')
    program_rpath = program_rpath / '..'
  endforeach
  program_rpath = program_rpath / get_option('libdir')
endif

subdir('gst/kernels')
subdir('hwlib')
subdir('gst')
subdir('examples')

build_plugin_dirs = [meson.project_build_root() / 'gst/source',
  meson.project_build_root() / 'gst/filters', meson.project_build_root() / 'gst/files']
devenv = environment()
devenv.prepend('GST_PLUGIN_PATH', build_plugin_dirs)
meson.add_devenv(devenv)

gst_check_dep = dependency('gstreamer-check-1.0', required: get_option('tests'),
  include_type: 'system')
if gst_check_dep.found()
  subdir('tests')
endif
