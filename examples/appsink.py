#!/usr/bin/python3
"""An application on appsink: it reads the frame meta, changes the exposure and takes a snapshot.

Usage: appsink.py SNAPSHOT.pgm [PROPERTY=VALUE...]
With bus=/dev/i2c-1 device=/dev/video0 it runs a real LM9617, and otherwise the emulator.
"""
import sys
from dataclasses import dataclass

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GLib, Gst  # noqa: E402

WIDTH, HEIGHT = 648, 488
ROW_TIME_US = 66  # the step of the exposure, at 30 fps


@dataclass
class Frame:
    pixels: bytes
    sequence: int
    exposure_us: float
    settling: bool

    def report(self, kind: str) -> None:
        mean = sum(self.pixels) / len(self.pixels)
        print(f"{kind} {self.sequence}: exposure {self.exposure_us:.0f} us, mean {mean:.1f}")


class Camera:
    def __init__(self, properties: list[str]) -> None:
        self.pipeline = Gst.parse_launch(
            f"lm9617src name=camera {' '.join(properties)}"
            f" ! video/x-raw,format=GRAY8,width={WIDTH},height={HEIGHT}"
            " ! appsink name=sink sync=false max-buffers=1")
        self.source = self.pipeline.get_by_name("camera")
        self.sink = self.pipeline.get_by_name("sink")
        self.pipeline.set_state(Gst.State.PLAYING)

    def close(self) -> None:
        self.pipeline.set_state(Gst.State.NULL)

    def pull_frame(self) -> Frame:
        sample = self.sink.emit("try-pull-sample", 5 * Gst.SECOND)
        if not sample:
            message = self.pipeline.get_bus().pop_filtered(Gst.MessageType.ERROR)
            raise RuntimeError(message.parse_error()[0].message if message else "The frame did not come")
        buffer = sample.get_buffer()
        meta = buffer.get_custom_meta("ImagerFrameMeta").get_structure()
        return Frame(buffer.extract_dup(0, buffer.get_size()), meta.get_value("sequence"),
                     meta.get_value("exposure"), bool(meta.get_value("settling")))

    def change_exposure(self, wanted_us: float) -> None:
        """Frames that were under way keep the old exposure. The meta tells which is the first new one."""
        self.source.set_property("exposure", wanted_us)
        for _ in range(30):
            frame = self.pull_frame()
            frame.report("frame")
            if not frame.settling and abs(frame.exposure_us - wanted_us) < ROW_TIME_US:
                return
        raise RuntimeError(f"The exposure did not reach {wanted_us} us")

    def take_snapshot(self) -> Frame:
        # Going through NULL drops the video frames that still wait in the sink; READY does not.
        self.pipeline.set_state(Gst.State.NULL)
        Gst.util_set_object_arg(self.source, "trigger-mode", "software")
        self.pipeline.set_state(Gst.State.PLAYING)
        self.source.emit("trigger")
        return self.pull_frame()


def main(path: str, properties: list[str]) -> None:
    Gst.init(None)
    camera = Camera(properties)
    try:
        camera.change_exposure(2000)
        camera.change_exposure(8000)
        snapshot = camera.take_snapshot()
    finally:
        camera.close()
    snapshot.report("snapshot")
    GLib.file_set_contents(path, f"P5\n{WIDTH} {HEIGHT}\n255\n".encode() + snapshot.pixels)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    try:
        main(sys.argv[1], sys.argv[2:])
    except (GLib.Error, RuntimeError) as error:
        sys.exit(f"appsink.py: {getattr(error, 'message', error)}")
