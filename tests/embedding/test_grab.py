import unittest

from programs import PROGRAMS, Case, attempt, read_pgm, run


class Grab(Case):
    def grab(self, exposure_us):
        path = self.folder / "frame.pgm"
        run(PROGRAMS / "grab", "lm9617", path, "emulator-scene=flat", f"exposure={exposure_us}")
        return read_pgm(path)

    def test_codes_follow_the_exposure(self):
        short, long = self.grab(6500), self.grab(13000)
        self.assertEqual(short.shape, (488, 648))
        self.assertLess(long.max(), 4096)
        self.assertAlmostEqual(long.mean() / short.mean(), 2, delta=0.1)

    def test_needs_no_gstreamer(self):
        self.assertNotIn(b"libgst", run("ldd", PROGRAMS / "grab"))

    def test_bad_settings_are_named(self):
        for setting in "gain", "gain=99", "gian=2":
            done = attempt(PROGRAMS / "grab", "lm9617", self.folder / "frame.pgm", setting)
            self.assertEqual(done.returncode, 1)
            self.assertIn(setting[:4].encode(), done.stderr)


unittest.main()
