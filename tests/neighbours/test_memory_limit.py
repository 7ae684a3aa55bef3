"""A frame that does not fit into memory is an element error, not an abort."""
import resource
import subprocess
import sys
import unittest

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

SIDE = 8192
FRAME_BYTES = 2 * SIDE * SIDE
SIZE = f"width={SIDE},height={SIDE},framerate=1/1"
INPUT = f"appsrc name=in caps=video/x-raw,format=GRAY16_LE,{SIZE}"
KEEP = "queue max-size-buffers=0 max-size-bytes=0 max-size-time=0 min-threshold-buffers=100000"


def play_with_little_memory(line):
    """Prints the first error. Runs in a process of its own."""
    Gst.init(None)
    pipeline = Gst.parse_launch(f"{line} ! fakesink")
    source = pipeline.get_by_name("in")
    # Holding the frame keeps a filter from working in place.
    frame = Gst.Buffer.new_allocate(None, FRAME_BYTES, None) if source else None
    pipeline.set_state(Gst.State.READY)
    with open("/proc/self/statm") as file:
        limit = int(file.read().split()[0]) * resource.getpagesize() + FRAME_BYTES // 2
    resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
    pipeline.set_state(Gst.State.PLAYING)
    if source:
        source.emit("push-buffer", frame)
    message = pipeline.get_bus().timed_pop_filtered(60 * Gst.SECOND, Gst.MessageType.ERROR)
    print(message.src.get_factory().get_name(), message.parse_error()[0].message)
    pipeline.set_state(Gst.State.NULL)


class MemoryLimit(unittest.TestCase):
    def check(self, line, element):
        done = subprocess.run([sys.executable, __file__, "play", line],
                              text=True, capture_output=True, timeout=100)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertRegex(done.stdout, f"^{element} There is not enough memory")

    def test_filters(self):
        for element in ("rawblacklevel level=1", "rawbadpixel", "rawlinearize breakpoints=0:0,65535:200000",
                        "rawdevelop", "rawdevelop ! videoconvert ! video/x-raw,format=I420"):
            with self.subTest(element):
                self.check(f"{INPUT} ! {element}", element.split()[0])

    def test_parser(self):
        parser = f"rawframeparse width={SIDE} height={SIDE} bit-depth=16"
        self.check(f"{INPUT} ! {parser}", "rawframeparse")
        self.check(f"filesrc location=/dev/zero ! {parser}", "rawframeparse")

    def test_source(self):
        """Large frames, so that what is left after a failure is enough for the error message."""
        for height, rest in (32000, ""), (4000, ""), (1000, f"! {KEEP}"):
            with self.subTest(height):
                self.check(f"lm9810src is-live=false ! video/x-raw,width=2048,height={height} {rest}",
                           "lm9810src")


if __name__ == "__main__":
    if sys.argv[1:2] == ["play"]:
        play_with_little_memory(sys.argv[2])
    else:
        unittest.main()
