import re
import sys
import unittest

import skips
from programs import PROGRAMS, SCRIPTS, Case, attempt, find_lack, read_pgm, run

NO_GI = find_lack("GStreamer for Python", sys.executable, "-c", "import gi; gi.require_version('Gst', '1.0')")


class InC(Case):
    program = [PROGRAMS / "appsink"]

    def test_meta_matches_the_pixels(self):
        path = self.folder / "snapshot.pgm"
        text = run(*self.program, path, "emulator-scene=flat").decode()
        lines = re.findall(r"(\w+) (\d+): exposure (\d+) us, mean ([\d.]+)", text)
        *frames, snapshot = [(kind, int(n), int(us), float(mean)) for kind, n, us, mean in lines]
        numbers = [frame[1] for frame in frames]
        self.assertEqual(numbers, sorted(set(numbers)))

        short, long = next(frame for frame in frames if abs(frame[2] - 2000) < 66), frames[-1]
        self.assertAlmostEqual(long[2], 8000, delta=66)
        # A snapshot integrates for a whole frame, and the sensor is linear.
        self.assertEqual(snapshot[0], "snapshot")
        self.assertAlmostEqual(snapshot[2], 1e6 / 30, delta=700)
        slope = (long[3] - short[3]) / (long[2] - short[2])
        self.assertGreater(long[3], 3 * short[3])
        self.assertAlmostEqual(snapshot[3] / (long[3] + slope * (snapshot[2] - long[2])), 1, delta=0.05)

        picture = read_pgm(path)
        self.assertEqual(picture.shape, (488, 648))
        self.assertAlmostEqual(picture.mean(), snapshot[3], delta=0.06)

    def test_the_sources_error_is_shown(self):
        done = attempt(*self.program, self.folder / "snapshot.pgm", f"calibration={self.folder}/absent")
        self.assertEqual(done.returncode, 1)
        self.assertIn(b"absent", done.stderr)
        self.assertEqual(list(self.folder.iterdir()), [])


@unittest.skipIf(NO_GI, NO_GI)
class InPython(InC):
    program = [sys.executable, SCRIPTS / "appsink.py"]


skips.main()
