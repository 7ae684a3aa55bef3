hwlib_sources += files('auto-exposure.c', 'controls.c', 'driver.c', 'exposure.c', 'list.c',
  'modes.c', 'rate.c', 'resolve.c')
hwlib_dependencies += unpack_dep
