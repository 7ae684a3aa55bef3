"""A source on the simulated board, used as an application would."""
import ctypes
import time
from pathlib import Path

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

Gst.init(None)

PATIENCE_S = 20
LOW_12 = "video/x-raw,format=GRAY16_LE,bpp=12"
running = []


def stop_all():
    while running:
        running[0].stop()


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "It did not happen in time"
        time.sleep(0.02)


def get_bytes(buffer):
    return buffer.extract_dup(0, buffer.get_size())


def get_backing_file(buffer):
    """The file whose mapping holds the buffer's pixels; empty for plain memory."""
    library = ctypes.CDLL("libgstreamer-1.0.so.0")
    info = (ctypes.c_size_t * 16)()  # a GstMapInfo, whose third word is the address
    pointer = ctypes.c_void_p(hash(buffer))
    assert library.gst_buffer_map(pointer, info, int(Gst.MapFlags.READ))
    address = info[2]
    library.gst_buffer_unmap(pointer, info)
    for line in Path("/proc/self/maps").read_text().splitlines():
        span, *fields = line.split()
        begin, end = (int(edge, 16) for edge in span.split("-"))
        if begin <= address < end:
            return "".join(fields[4:5])
    raise AssertionError("The buffer is not mapped")


class Source:
    """Plays until the case ends. `properties` may override bus and device."""

    def __init__(self, properties="", caps=LOW_12, element="lm9617src", sink=""):
        bus = "" if element == "rawv4l2src" else "bus=/dev/i2c-0"
        self.pipeline = Gst.parse_launch(
            f"{element} name=source {bus} device=/dev/video0 timeout=10000 {properties}"
            f" ! {caps} ! appsink name=sink sync=false max-buffers=1 {sink}")
        self.element = self.pipeline.get_by_name("source")
        self.sink = self.pipeline.get_by_name("sink")
        self.messages = []
        running.append(self)
        self.pipeline.set_state(Gst.State.PLAYING)

    def stop(self):
        running.remove(self)
        self.pipeline.set_state(Gst.State.NULL)
        self.pipeline = self.element = self.sink = self.messages = None

    def posted(self, kind):
        self.messages += iter(self.pipeline.get_bus().pop, None)
        return [message for message in self.messages if message.type == kind]

    def errors(self):
        return [message.parse_error()[0] for message in self.posted(Gst.MessageType.ERROR)]

    def warnings(self):
        return [message.parse_warning()[0].message
                for message in self.posted(Gst.MessageType.WARNING)]

    def try_pull(self, wait_s=0.1):
        sample = self.sink.emit("try-pull-sample", int(wait_s * Gst.SECOND))
        return sample and sample.get_buffer()

    def pull(self):
        deadline = time.monotonic() + PATIENCE_S
        while not (buffer := self.try_pull()):
            assert not self.errors(), self.errors()[0].message
            assert time.monotonic() < deadline, "No frame came"
        return buffer

    def pull_until_discont(self):
        for _ in range(100):
            if (buffer := self.pull()).has_flags(Gst.BufferFlags.DISCONT):
                return buffer
        raise AssertionError("No frame was marked DISCONT")

    def expect_error(self, code, start, *words):
        wait_for(lambda: (self.try_pull(0.01), self.errors())[1])
        error = self.errors()[0]
        assert error.matches(Gst.ResourceError.quark(), getattr(Gst.ResourceError, code)), error
        assert error.message.startswith(start), error.message
        assert all(word in error.message for word in words), error.message
        self.stop()
