"""unixfdsink takes only memory from its own allocator. Another process has to get the same bytes
from it as a filesink gets."""
import unittest
from pathlib import Path

import stock  # before GLib is loaded, which reads G_DEBUG only then

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

Gst.init(None)

N_FRAMES = 12  # enough for a pool's buffers to be used again
CAMERA = f"lm9617src is-live=false num-buffers={N_FRAMES}"
BALL = (f"videotestsrc pattern=ball num-buffers={N_FRAMES}"
        " ! video/x-bayer,format=grbg12le,width=68,height=48")  # no padding, which could hold anything


class Unixfd(unittest.TestCase):
    def check(self, chain):
        stock.launch(f"{chain} ! filesink location=expected")
        expected = Path("expected").read_bytes()
        self.assertGreater(len(set(expected)), 10)

        # The sender has to outlive its stream, or unixfdsrc loses the last frames.
        sender = Gst.parse_launch(
            f"{chain} ! unixfdsink socket-path=socket wait-for-connection=true sync=false")
        self.addCleanup(sender.set_state, Gst.State.NULL)
        sender.set_state(Gst.State.PLAYING)
        self.assertEqual(sender.get_state(stock.LIMIT_S * Gst.SECOND)[0], Gst.StateChangeReturn.SUCCESS)
        try:
            stock.launch("unixfdsrc socket-path=socket ! filesink location=received")
        finally:
            error = sender.get_bus().pop_filtered(Gst.MessageType.ERROR)
            self.assertIsNone(error and error.parse_error())
        self.assertTrue(Path("received").read_bytes() == expected)

    def test_stock_source(self):
        """If this fails too, the fault is not in our elements."""
        self.check(BALL)

    def test_source(self):
        self.check(CAMERA)

    def test_source_and_filter(self):
        self.check(f"{CAMERA} ! rawblacklevel level=16")

    def test_crop(self):
        self.check(f"{BALL} ! rawblacklevel black-left=3 black-right=1 crop=true")

    def test_rawdevelop(self):
        self.check(f"{BALL} ! rawdevelop")

    def test_source_and_rawdevelop(self):
        self.check(f"{CAMERA} ! rawdevelop")


if __name__ == "__main__":
    stock.main("unixfdsink", "unixfdsrc")
