import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np

import skips
from pictures import DATA, needs_data, read_png, run_example

CHIPS = {"lm9810": 1024, "lm9820": 1024, "lm98519": 2048}


def shrink(picture, rows=40, columns=40):
    """Mean light in a grid of cells, so that pictures of different sizes can be compared."""
    light = np.where(picture > 10.31, ((picture / 255 + 0.055) / 1.055) ** 2.4, picture / 255 / 12.92)
    for axis, count in enumerate((rows, columns)):
        size = light.shape[axis]
        sums = np.insert(np.cumsum(light, axis), 0, 0, axis)
        edges = np.linspace(0, size, count + 1)
        light = np.apply_along_axis(
            lambda line: np.diff(np.interp(edges, np.arange(size + 1), line)), axis, sums) * count / size
    return 255 * light ** (1 / 2.2)


class Scan(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def scan(self, *arguments):
        result = run_example("scan.sh", self.folder, *arguments)
        self.assertEqual(result.returncode, 0, result.stderr)
        for chip, width in CHIPS.items():
            clean, raw = self.folder / f"{chip}.png", self.folder / f"{chip}-raw.png"
            self.assertIn(str(clean), result.stdout)
            self.assertIn(str(raw), result.stdout)
            pictures = read_png(clean), read_png(raw)
            self.assertEqual(pictures[0].shape[1], width)
            yield chip, *pictures

    def compare(self, path):
        with open(path, "rb") as file, open(self.folder / "original.png", "wb") as copy:
            subprocess.run("gst-launch-1.0 -q fdsrc ! decodebin ! videoconvert ! video/x-raw,format=RGB"
                           " ! pngenc ! fdsink".split(), stdin=file, stdout=copy, check=True)
        original = read_png(self.folder / "original.png")
        wanted = shrink(original)
        for chip, clean, raw in self.scan(path):
            height, width, _ = clean.shape
            self.assertAlmostEqual(height, width * original.shape[0] / original.shape[1], delta=1)
            error = np.abs(shrink(clean) - wanted)
            print(f"{path.name}, {chip}: off by {error.mean():.2f} of 255, at most {error.max():.1f}")
            self.assertLess(error.mean(), 2)
            self.assertLess(error.max(), 12)
            self.assertGreater(np.abs(shrink(raw) - wanted).mean(), 10)
            if np.ptp(original, axis=2).max() < 4:
                self.assertLess(np.percentile(np.ptp(clean, axis=2), 99.9), 30, "colour fringes")

    def test_built_in_page(self):
        for _, clean, _ in self.scan():
            margin = clean[-16:].mean(axis=0)
            self.assertGreater(margin.min(), 230)
            self.assertLess(np.ptp(margin, axis=0).max(), 3)
            self.assertLess(np.percentile(clean.max(axis=2), 1), 70)

    def test_grey_bars_have_no_fringes(self):
        bars = np.full((480, 2048), 230, np.uint8)
        bars[(np.arange(480) + 6) // 36 % 2 == 1] = 40
        path = self.folder / 'a "page" ! $x.pgm'
        path.write_bytes(b"P5\n2048 480\n255\n" + bars.tobytes())
        self.compare(path)

    @needs_data
    def test_book_page(self):
        self.compare(DATA / "scenes/huckfinn_page.jpg")

    @needs_data
    def test_photograph(self):
        self.compare(DATA / "scenes/coffee.png")

    def test_turned_photograph(self):
        jpeg = subprocess.run("gst-launch-1.0 -q videotestsrc num-buffers=1 ! video/x-raw,width=32,height=128"
                              " ! jpegenc ! fdsink".split(), capture_output=True, check=True).stdout
        exif = b"Exif\0\0" + bytes.fromhex("4d4d002a 00000008 0001 0112 0003 00000001 00060000 00000000")
        path = self.folder / "turned.jpg"
        path.write_bytes(jpeg[:2] + b"\xff\xe1\0" + bytes([len(exif) + 2]) + exif + jpeg[2:])
        for _, clean, _ in self.scan(path):
            self.assertEqual(clean.shape[1], 4 * clean.shape[0])

    def test_bad_picture(self):
        shutil.copy(__file__, self.folder / "text.jpg")
        for name in "text.jpg", "absent.jpg":
            result = run_example("scan.sh", self.folder, self.folder / name)
            self.assertEqual(result.returncode, 2)
            self.assertIn(name, result.stderr)
        self.assertEqual(list(self.folder.glob("*.png*")), [])


if __name__ == "__main__":
    skips.main()
