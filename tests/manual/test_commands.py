"""Runs every gst-launch-1.0 and imagerctl line that the manual prints, unless it names a device.

A page's lines run in order, in a folder of their own. A window's sink becomes one that stops after a
few frames; nothing else is changed. Fenced lines need a peer or a recording: tests/embedding runs those.
"""
import os
import re
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np

from dng_writer import make_dng

SOURCE = Path(os.environ["TEST_SOURCE_DIR"])
ENVIRONMENT = os.environ | {"PATH": f"{os.environ['TEST_BUILD_DIR']}/hwlib/tools:{os.environ['PATH']}"}
NEEDS_HARDWARE = re.compile(r"/dev/|v4l2src|libcamerasrc|aravissrc|pylonsrc|tcamsrc|bus=gpio")


def find_commands(page):
    text = page.read_text().replace("\\\n", " ")
    for line in re.findall(r"^    ((?:gst-launch-1\.0|imagerctl) .*)", text, re.M):
        if "COMMAND" not in line and not NEEDS_HARDWARE.search(line):
            yield shlex.split(line.replace("autovideosink", "fakesink num-buffers=4"), comments=True)


def write_users_files(folder):
    """The files that the manual takes the reader to have."""
    rng = np.random.default_rng(1)
    picture = 600 + np.add.outer(np.arange(480) * 9, np.arange(640) * 12) + rng.integers(0, 30, (480, 640))
    picture[:, :16] = 600 + rng.integers(0, 30, (480, 16))  # masked columns
    (folder / "frame.pgm").write_bytes(b"P5 640 480 16383\n" + picture.astype(">u2").tobytes())
    for name in "photo.dng", "clip_000000.dng", "clip_000001.dng":
        (folder / name).write_bytes(make_dng(picture, 14, black=615, active_area=(0, 16, 480, 640)))
    (folder / "capture.raw").write_bytes(rng.bytes(2400 * 1080))
    (folder / "camera.map").write_text("10 20\n")
    (folder / "curve.txt").write_text("0 0\n8192 8192\n16383 65535\n")


class Commands(unittest.TestCase):
    def test_pages(self):
        count = 0
        for page in [SOURCE / "README.md", *sorted((SOURCE / "docs").rglob("*.md"))]:
            with tempfile.TemporaryDirectory() as folder:
                write_users_files(Path(folder))
                for command in find_commands(page):
                    with self.subTest(page=page.name, command=" ".join(command)):
                        result = subprocess.run(command, cwd=folder, env=ENVIRONMENT, text=True, timeout=120,
                                                stdin=subprocess.DEVNULL, capture_output=True)
                        self.assertEqual(result.returncode, 0, result.stderr)
                        self.assertNotRegex(result.stdout + result.stderr, "WARNING|CRITICAL|ERROR")
                    count += 1
        self.assertGreater(count, 30)


if __name__ == "__main__":
    unittest.main(verbosity=2)
