import shutil
import os
import tempfile
import unittest.mock
from pathlib import Path

import numpy as np

import skips
from pictures import DATA, needs_data, read_png, run_example


class Demo(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def demo(self, *arguments):
        result = run_example("demo.sh", self.folder, *arguments)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertIn(str(self.folder / "after.png"), result.stdout)
        return read_png(self.folder / "before.png"), read_png(self.folder / "after.png")

    def test_camera_recovers_what_the_linear_mode_loses(self):
        before, after = self.demo()
        clipped, dark = before >= np.percentile(before, 99), before < 8
        self.assertEqual(after.shape, (488, 648, 3))
        self.assertGreater(np.ptp(after[clipped]), 40)
        self.assertGreater(np.median(after[dark]), 15)

    @needs_data
    def test_rose_is_red_and_well_exposed(self):
        awkward = self.folder / 'a "rose" ! $x_rggb.pgm'
        shutil.copy(DATA / "rose_rggb14.pgm", awkward)
        _, after = self.demo(awkward)
        red, green, blue = after.reshape(-1, 3).T
        self.assertTrue(60 < after.mean() < 170, after.mean())
        self.assertGreater(np.mean((red > 1.4 * green) & (red > 1.2 * blue)), 0.02)
        self.assertLess(np.percentile(after, 1), 45)
        self.assertLess(np.mean(after.min(axis=2) > 250), 0.05)

    @needs_data
    def test_headerless_file(self):
        _, after = self.demo(DATA / "mipi_raw10_1920x1080_bggr.raw", "level=64")
        self.assertEqual(after.shape, (1080, 1920, 3))

    @needs_data
    def test_dng(self):
        _, after = self.demo(DATA / "canon550d_chart.dng")
        self.assertEqual(after.shape, (1156, 1734, 3))
        self.assertTrue(50 < after.mean() < 170, after.mean())

    def test_bad_file_leaves_no_picture(self):
        (self.folder / "short.pgm").write_bytes(b"P5 4 4 255\nab")
        result = run_example("demo.sh", self.folder, self.folder / "short.pgm")
        self.assertNotEqual(result.returncode, 0)
        self.assertEqual(list(self.folder.glob("*.png*")), [])

    def test_a_launcher_that_misses_its_error_is_stopped(self):
        """The mock does what gst-launch-1.0 of 1.22 does now and then after an early error."""
        launcher = self.folder / "gst-launch-1.0"
        launcher.write_text("#!/bin/sh\necho 'ERROR: from element' >&2\nexec sleep 1000\n")
        launcher.chmod(0o755)
        with unittest.mock.patch.dict(os.environ, PATH=f"{self.folder}:{os.environ['PATH']}"):
            result = run_example("demo.sh", self.folder)
        self.assertNotEqual(result.returncode, 0)
        self.assertIn("ERROR: from element", result.stderr)


if __name__ == "__main__":
    skips.main()
