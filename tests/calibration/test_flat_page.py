"""After calibration and rawshading, a flat page is flat. The first argument is imagerctl."""
import os
import subprocess
import sys
import tempfile
import unittest

import numpy as np

IMAGERCTL = os.path.abspath(sys.argv.pop(1))
LINES = 128


def run(folder, *words):
    done = subprocess.run(words, cwd=folder, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def scan_flat_page(folder, chip, seed, width, shading):
    """Column means, a row for each colour."""
    part = [f"emulator-seed={seed}", "line-rate=1000"]
    size = ["--size", f"{width}x{LINES}"]
    if not os.path.exists(f"{folder}/part.cal"):
        run(folder, IMAGERCTL, "calibrate", chip, *part, *size, "-o", "part.cal")
        for name, scene in ("dark", "dark"), ("white", "white-strip"):
            run(folder, IMAGERCTL, "capture", chip, *part, *size, "calibration=part.cal", "--skip=0",
                f"emulator-scene={scene}", "-o", f"{name}.ppm")
    # The second frame, whose noise is not that of the references.
    data = run(folder, "gst-launch-1.0", "-q", f"{chip}src", *part, "calibration=part.cal",
               "is-live=false", "emulator-scene=flat", "num-buffers=2", "!",
               f"video/x-raw,width={width},height={LINES}", "!", *shading.split(), "!", "fdsink")
    return np.frombuffer(data, "<u2").reshape(2, 3, LINES, width)[1].mean(axis=1)


def measure(columns):
    """The worst colour's RMS variation and odd/even difference, in per cent."""
    relative = 100 * columns / columns.mean(axis=1, keepdims=True)
    stripes = relative[:, 0::2].mean(axis=1) - relative[:, 1::2].mean(axis=1)
    return relative.std(axis=1).max(), np.abs(stripes).max()


class FlatPage(unittest.TestCase):
    def check(self, chip, width):
        figures = []
        for seed in range(1, 21):
            with tempfile.TemporaryDirectory() as folder:
                figures.append(measure(scan_flat_page(
                    folder, chip, seed, width, "rawshading dark-file=dark.ppm white-file=white.ppm")))
                if seed == 1:
                    unshaded, _ = measure(scan_flat_page(folder, chip, seed, width, "identity"))
        rms, stripes = np.max(figures, axis=0)
        print(f"{chip}: worst {rms:.3f} % RMS, odd/even {stripes:.3f} %; unshaded {unshaded:.1f} %")
        self.assertGreater(unshaded, 2)
        self.assertLess(rms, 0.3)
        self.assertLess(stripes, 0.05)

    def test_lm9810(self):
        self.check("lm9810", 1024)

    def test_lm9820(self):
        self.check("lm9820", 1024)

    def test_lm98519(self):
        self.check("lm98519", 2048)


if __name__ == "__main__":
    unittest.main()
