hwlib_sources += files(
  'board.c',
  'camera.c',
  'digital.c',
  'kac9617.c',
  'pixels.c',
  'receiver.c',
  'registers.c',
  'scene-chart.c',
  'scene-picture.c',
  'scene.c',
)
