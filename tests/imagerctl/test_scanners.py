"""imagerctl on the emulated scanners. Its path is the first argument."""
import os
import re
import unittest
from pathlib import Path

import numpy as np

from program import ProgramTest


def mask(*lines):
    return sum(1 << 10 * "RGB".index(line[1]) + int(line[2]) for line in lines)


class Scanners(ProgramTest):
    def faults(self, settings):
        out = self.ctl(f"selftest lm98519 --size 64x8 {settings}", 3).stdout
        return re.sub(r" \(.*?\)", "", out).splitlines()

    def test_selftest_passes_a_good_board(self):
        for settings in ("", "color-mode=three-channel", "emulator-bus=gpio --size 64x8",
                         "line-distance=3 optical-black=true swap-red-blue=true --size 2200x8"):
            self.assertIn("All 30 data lines are good", self.ctl(f"selftest lm98519 {settings}").stdout)

    def test_selftest_finds_how_the_chip_counts(self):
        for settings in "emulator-count-pairs=true", "count-pairs=true":
            self.assertIn("count-pairs", self.ctl(f"selftest lm98519 --size 256x8 {settings}", 3).stderr)
        for dummy in 32, 35:
            self.ctl(f"selftest lm98519 --size 256x8 emulator-count-pairs=true count-pairs=true "
                     f"dummy-pixels={dummy}")

    def test_write_only(self):
        board = "lm98519 emulator-bus=spi-minimal write-only=true"
        self.assertIn("lines are good", self.ctl(f"selftest {board} --size 64x8").stdout)
        self.assertIn("write-only", self.ctl(f"probe {board}", 2).stderr)
        self.assertIn("shadow", self.ctl(f"dump {board}").stderr)

    def test_selftest_names_every_stuck_line(self):
        for line in (f"D{color}{bit}" for color in "RGB" for bit in range(10)):
            for level in "high", "low":
                self.assertEqual(self.faults(f"emulator-stuck-{level}={mask(line)}"),
                                 [f"{line} is stuck {level}"])

    def test_selftest_names_swapped_pairs(self):
        for first, second in ("DR0", "DR1"), ("DG2", "DG9"), ("DR3", "DB3"), ("DR9", "DG0"):
            self.assertEqual(self.faults(f"emulator-swapped={mask(first, second)}"),
                             [f"{first} and {second} are swapped"])

    def test_selftest_names_several_faults(self):
        self.assertEqual(
            self.faults(f"emulator-stuck-high={mask('DR3', 'DB0')} emulator-stuck-low={mask('DG1')} "
                        f"emulator-swapped={mask('DG7', 'DB9')}"),
            ["DR3 is stuck high", "DG1 is stuck low", "DG7 and DB9 are swapped", "DB0 is stuck high"])

    def test_capture_writes_red_green_blue(self):
        self.ctl("capture lm98519 test-pattern=fixed test-color=green test-level=300 -s 64x4 -o a.ppm")
        self.assertEqual(Path("a.ppm").read_bytes().split(maxsplit=4)[:4], [b"P6", b"64", b"4", b"1023"])
        samples = np.frombuffer(Path("a.ppm").read_bytes()[-64 * 4 * 6:], ">u2").reshape(-1, 3)
        self.assertTrue((samples == [1023, 300, 1023]).all())
        self.assertIn("1024x48, 12 bits, rgb", self.ctl("capture lm9820 -o b.ppm").stdout)
        self.assertIn("10 bits, grbg", self.ctl("capture lm9810 color-mode=bayer -o c.pgm").stdout)

    def test_calibrate_runs_one_alternative(self):
        self.assertEqual(set(re.findall(r"^(\w+) +100 %", self.ctl("calibrate lm98519 -o a").stderr,
                                        re.M)), {"loops"})
        self.assertNotIn("loops", self.ctl("calibrate lm98519 -o a -P manual").stderr)
        before = Path("a").read_text()
        self.assertIn("gain-blue-trim=", before)
        self.assertIn("too bright", self.ctl("calibrate lm98519 -o a white-target=512", 3).stderr)
        self.assertIn("lamp", self.ctl("calibrate lm98519 -o a emulator-light=0", 3).stderr)
        self.assertIn("lamp", self.ctl("calibrate lm9810 -o b emulator-light=0", 3).stderr)
        self.assertEqual(Path("a").read_text(), before)

    def test_registers(self):
        self.assertIn("LM98519 answers", self.ctl("probe lm98519").stdout)
        self.assertNotIn("write-only", self.ctl("dump lm98519").stderr)
        self.assertRegex(self.ctl("write lm98519 0x08 0x21").stdout, r"0x08 \S+ +0x21")
        for line in "dump lm9810", "read lm9820 1", "write lm9810 1 5":
            self.assertIn("write-only", self.ctl(line).stderr)

    def test_timing(self):
        out = self.ctl("timing lm9810 line-rate=500 --size 1024x50").stdout
        self.assertRegex(out, r"lines +500\.00 Hz\nrate +10\.0000 fps")

    def test_refusals(self):
        for line, words in [
            ("selftest lm9810", "only the LM98519"),
            ("selftest kac9617", "only the LM98519"),
            ("probe lm9820", "write-only"),
            ("calibrate lm98519 -o a -P loops,manual", "one of them"),
            ("calibrate lm9810 -o a -m b", "--defect-map"),
        ]:
            with self.subTest(line):
                self.assertIn(words, self.ctl(line, 2).stderr)
        self.assertEqual(os.listdir(), [])


if __name__ == "__main__":
    unittest.main()
