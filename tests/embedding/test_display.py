"""The manual puts no videoconvert before a display. Xvfb has no Xv, so only RGB is tried."""
import unittest

import skips
from programs import require, run

require("Xvfb", "sh", "-c", "command -v xvfb-run && command -v xauth")

XVFB = "xvfb-run", "--auto-servernum", "--server-args=-screen 0 800x600x24"


class Display(unittest.TestCase):
    def test_needs_no_converter(self):
        for source in "lm9627src", "lm9617src":
            for sink in "ximagesink", "autovideosink":
                with self.subTest(source=source, sink=sink):
                    line = f"gst-launch-1.0 -v {source} num-buffers=3 ! rawdevelop ! {sink}"
                    output = run(*XVFB, *line.split()).decode()
                    self.assertRegex(
                        output, r"(?i)rawdevelop0\.GstPad:src: caps = .*format=\(string\)(BGRx|RGBA)")


if __name__ == "__main__":
    skips.main()
