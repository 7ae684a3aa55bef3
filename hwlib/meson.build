subdir('fileio')

hwlib_includes = include_directories('.', 'include', 'presets')
hwlib_sources = files(
  'chips/camera/camera.c',
  'chips/camera/controls.c',
  'chips/camera/decode.c',
  'chips/camera/exposure.c',
  'chips/camera/kac9617.c',
  'chips/camera/kac9617-response.c',
  'chips/camera/lm9627-color.c',
  'chips/camera/lm96x7.c',
  'chips/camera/plan.c',
  'chips/camera/power.c',
  'chips/camera/snapshot.c',
  'chips/camera/timeline.c',
  'chips/camera/timing.c',
  'chips/camera/window.c',
  'chips/chips.c',
  'chips/scanner/lines.c',
  'chips/scanner/lm98519-channels.c',
  'chips/scanner/lm98519-loops.c',
  'chips/scanner/lm98519-port.c',
  'chips/scanner/lm98519-tables.c',
  'chips/scanner/lm98519.c',
  'chips/scanner/lm98x0-port.c',
  'chips/scanner/lm98x0.c',
  'chips/scanner/plan.c',
  'chips/scanner/serial.c',
  'core/calibration-file.c',
  'core/calibration-reader.c',
  'core/calibration-values.c',
  'core/calibration.c',
  'core/chip.c',
  'core/controls.c',
  'core/device-board.c',
  'core/device-controls.c',
  'core/device-registers.c',
  'core/device-stream.c',
  'core/device.c',
  'core/driver.c',
  'core/error.c',
  'core/frame.c',
  'core/loan.c',
  'core/log.c',
  'core/presets.c',
  'core/registers.c',
  'core/settings.c',
  'core/waiter.c',
)
hwlib_args = ['-DG_LOG_DOMAIN="imager"', '-DHAVE_PIXBUF=@0@'.format(pixbuf_dep.found().to_int())]
hwlib_dependencies = [glib_dep, m_dep, fileio_dep, pixbuf_dep]
subdir('presets')
subdir('emulator')
subdir('bus')
subdir('capture')
subdir('v4l2-camera')
subdir('calibration')

# Tests link this archive to reach what libimager does not export.
hwlib_archive = static_library('imager-internal', hwlib_sources, c_args: hwlib_args,
  include_directories: hwlib_includes, dependencies: hwlib_dependencies,
  override_options: ['optimization=3'], pic: true)
hwlib_internal_dep = declare_dependency(link_with: hwlib_archive,
  include_directories: hwlib_includes, dependencies: hwlib_dependencies)

libimager = shared_library('imager', link_whole: hwlib_archive, dependencies: hwlib_dependencies,
  version: meson.project_version(), soversion: 0, install: true)
imager_dep = declare_dependency(link_with: libimager,
  include_directories: include_directories('include'), dependencies: [glib_dep, m_dep])
meson.override_dependency('imager', imager_dep)

install_subdir('include/imager', install_dir: get_option('includedir'))
# Naming the library by its flags keeps its private dependencies out of the file, so a user of the
# headers needs only GLib's.
import('pkgconfig').generate(name: 'libimager', filebase: 'imager',
  description: 'Drivers for image sensors and scanner front ends, on Linux devices or emulated',
  libraries: ['-L${libdir}', '-limager'], requires: 'glib-2.0 >= 2.72')

subdir('tools')
