import os

from devices import run_backend_test, unprivileged
from pipeline import Source, wait_for


def test_lines(gpio):
    run_backend_test("/gpio/lines")


def test_power_up_on_two_chips(i2c, vivid, gpio):
    gpio.pull(0, 2, True)
    gpio.pull(1, 3, True)
    with gpio.watch() as levels:
        Source("pins=reset=gpiochip0:1,pdwn=gpiochip0:2,oe=/dev/gpiochip1:3",
               element="kac9617src").pull()
        assert levels(0, 1) == [0, 1], levels(0, 1)
    assert [gpio.level(0, 1), gpio.level(0, 2), gpio.level(1, 3)] == [1, 0, 0]


def test_power_down(i2c, vivid, gpio):
    source = Source("pins=pdwn=gpiochip0:2", sink="drop=true")
    source.pull()
    for asleep in True, False:
        source.element.set_property("power-down", asleep)
        wait_for(lambda: gpio.level(0, 2) == asleep)


def test_snapshot_pulse_and_extsync(i2c, vivid, gpio):
    with gpio.watch() as levels:
        source = Source("trigger-mode=pulse pins=snapshot=gpiochip0:4,extsync=gpiochip1:0",
                        element="kac9617src", sink="drop=true")
        source.pull()  # vivid sends frames unasked
        source.element.emit("trigger")
        wait_for(lambda: levels(0, 4) == [0, 1, 0])
    for level in True, False:
        gpio.pull(1, 0, level)
        wait_for(lambda: source.element.get_property("extsync") == level)


def test_irq_starts_a_cpu_driven_snapshot(i2c, vivid, gpio):
    snapmode1, trigger_flag, trigger_enable = 0x0a, 0x40, 0x01
    with gpio.watch() as levels:
        Source("trigger-mode=pulse trigger-irq=true pins=irq=gpiochip1:6")
        wait_for(lambda: levels(1, 6, "get"))
        assert not levels(1, 6)
    gpio.pull(1, 6, True)

    def answers():
        """The chip flags a trigger, and the CPU has to enable the sequence."""
        if i2c.dump()[snapmode1] & trigger_enable:
            return True
        i2c.poke(snapmode1, i2c.dump()[snapmode1] | trigger_flag)

    wait_for(answers)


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
    Source("pins=pdwn=gpiochip0:1").expect_error("BUSY", "pins:", "in use by 'imager-reset'")
