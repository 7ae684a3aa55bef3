"""The training scripts against the C code, and against themselves. Takes print-classified as its argument."""
import importlib.util
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
sys.path[:0] = [str(ROOT / "tools/training"), str(ROOT / "tests/support")]
import skips  # noqa: E402

if not importlib.util.find_spec("cv2"):
    print("Skipped: OpenCV is missing. Run ./bootstrap benchmark")
    sys.exit(skips.EXIT_SKIPPED)
import network  # noqa: E402
import train  # noqa: E402

PROGRAM = sys.argv.pop(1)
PICTURES = Path("/usr/lib/python3/dist-packages/skimage/data")
PRIOR_ODDS_FACTOR, CLIPPED_ODDS_FACTOR = 4, 3
WEIGHTS = ROOT / "gst/kernels/badpixel/weights.inc"


def picture(exposure, seed):
    """Black is 200, the read noise 4 codes, and an electron half a code. The middle row has defects."""
    rng = np.random.default_rng(seed)
    y, x = np.indices((200, 300))
    light = exposure * (x / 300) ** 2 * (1 - 0.3 * (y // 25 % 2)) * (1 - 0.2 * (x % 2))
    frame = 200 + rng.normal(light, np.sqrt(16 + 0.5 * light))
    frame[100, ::7] = rng.choice([0, 260, 1500, 4095], 43)
    return np.rint(frame).astype(np.uint16)


def from_c(frame, step):
    command = [PROGRAM, str(frame.shape[1]), str(frame.shape[0]), str(step)]
    done = subprocess.run(command, input=frame.tobytes(), capture_output=True, check=True)
    levels, *pixels = done.stdout.splitlines()
    return [*map(float, levels.split())], np.array([line.split() for line in pixels], float)


class Features(unittest.TestCase):
    def test_c_and_python_agree(self):
        """Every path against numpy. Rules for dark pixels and for certain ones override the networks."""
        for site, (predictor, detector) in enumerate(network.from_c(WEIGHTS.read_text())):
            for exposure in 300, 3000:
                frame, bayer, x = picture(exposure, site), site > 0, np.arange(3, 297)
                x = x[x % 2 == site % 2] if bayer else x
                taps = frame[100 + train.DY, x[:, None] + train.DX].astype(float)
                span = np.clip(4.5 * taps.max(1), 4095 / 8, 4095)
                taps, value = taps / span[:, None], np.minimum(frame[100, x] / span, 1)
                expected, _ = train.predict(predictor, train.describe(taps, bayer))
                inputs, odds, _ = train.weigh(predictor, taps, value, bayer)
                correction = np.clip(network.forward(detector, inputs)[-1][:, 0], -20, 20)
                odds *= PRIOR_ODDS_FACTOR * (1 + correction / 256) ** 256
                odds *= np.where(value == 1, CLIPPED_ODDS_FACTOR, 1)
                results, bright = from_c(frame, 1 + bayer)[1][x - 3].T, value > expected
                for c_expected, c_probability in zip(results[::2], results[1::2]):
                    unsure = bright & (c_probability < 1)
                    self.assertGreater(unsure.sum(), 20)
                    np.testing.assert_allclose(c_expected[bright], (span * expected)[bright], atol=0.05)
                    np.testing.assert_allclose(c_probability[unsure], (odds / (odds + 1))[unsure], rtol=0.01)

    def test_noise_is_true_and_steady(self):
        dark, variance, gain = np.array([from_c(picture(3000, seed), 2)[0] for seed in range(12)]).T
        for level in 250, 1500:
            found = np.sqrt(variance + gain * (level - dark))
            self.assertAlmostEqual(np.mean(found) / np.sqrt(16 + 0.5 * (level - 200)), 1, delta=0.15)
            self.assertLess(np.std(found) / np.mean(found), 0.06)

    @unittest.skipUnless((PICTURES / "astronaut.png").exists(), "needs python3-skimage")
    def test_training_repeats_itself(self):
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, name) for name in "ab"]
            for file in files:
                command = [sys.executable, "-B", train.__file__, PICTURES, file, "--effort=0.002"]
                subprocess.run(command, check=True)
            first, second = (file.read_text() for file in files)
        self.assertEqual(first, second)
        fresh, shipped = ([[part.shape for net in nets for part in net] for nets in network.from_c(text)]
                          for text in (first, WEIGHTS.read_text()))
        self.assertEqual(fresh, shipped)


if __name__ == "__main__":
    skips.main()
