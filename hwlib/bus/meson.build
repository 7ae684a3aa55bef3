hwlib_sources += files('../core/linux-board.c', 'gpio.c', 'i2c.c', 'node.c', 'pin-map.c', 'spi.c')
