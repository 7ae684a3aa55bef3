import os

from devices import run_backend_test, unprivileged
from pipeline import Source


def test_lines(gpio):
    run_backend_test("/gpio/lines")


def test_power_up_on_two_chips(i2c, vivid, gpio):
    gpio.pull(0, 2, True)
    gpio.pull(1, 3, True)
    with gpio.watch() as levels:
        Source("pins=reset=gpiochip0:1,pdwn=gpiochip0:2,oe=/dev/gpiochip1:3").pull()
        assert levels(0, 1) == [0, 1], levels(0, 1)
    assert [gpio.level(0, 1), gpio.level(0, 2), gpio.level(1, 3)] == [1, 0, 0]


def test_bad_lines(i2c, vivid, gpio):
    Source("pins=reset=gpiochip7:1").expect_error("NOT_FOUND", "pins:", "gpiodetect")
    Source("pins=reset=gpiochip0:8").expect_error("SETTINGS", "pins:", "lines 0 to 7")
    Source("pins=reset=/dev/null:0").expect_error("SETTINGS", "pins:", "not a GPIO chip")
    Source("pins=rest=gpiochip0:0").expect_error("SETTINGS", "pins:", "'rest'", "reset")
    for node in i2c.path, vivid.path:
        os.chmod(node, 0o666)
    with unprivileged():
        Source("pins=reset=gpiochip0:1").expect_error("NOT_AUTHORIZED", "pins:", "gpio")


def test_busy_line(i2c, vivid, gpio):
    Source("pins=reset=gpiochip0:1").pull()
    Source("pins=oe=gpiochip0:1").expect_error("BUSY", "pins:", "in use by 'imager-reset'")
