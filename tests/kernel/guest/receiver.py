"""modules/mock-receiver.c, which lists the options."""
import contextlib
from pathlib import Path

import pipeline
from devices import loaded


def set_option(name, value):
    Path("/sys/module/mock_receiver/parameters", name).write_text(str(value))


@contextlib.contextmanager
def receiver(habits, *options, sensor="imager-sensor", sensor_options=()):
    """/dev/video0, with a sensor bound to it."""
    with loaded(sensor, *sensor_options), \
            loaded("mock-receiver", f"habits={habits}", f"sensor_driver={sensor}", *options):
        try:
            yield
        finally:
            pipeline.stop_all()
