imagerctl = executable('imagerctl',
  'calibrate.c', 'capture.c', 'interrupt.c', 'invocation.c', 'list.c', 'main.c', 'registers.c',
  'selftest.c', 'timing.c',
  dependencies: [imager_dep, fileio_dep, dependency('threads')],
  install: true, install_rpath: program_rpath)
install_man('imagerctl.1')
