"""imagerctl, run as a program on the emulator. Its path is the first argument."""
import os
import re
import signal
import subprocess
import unittest
from pathlib import Path

import numpy as np

from program import PROGRAM, ProgramTest

COMMANDS = "chips controls probe dump read write timing capture calibrate selftest".split()


def read_pgm(path):
    data = Path(path).read_bytes()
    head = re.match(rb"P5\s(\d+)\s(\d+)\s(\d+)\s", data)
    width, height, top = map(int, head.groups())
    samples = np.frombuffer(data[head.end():], ">u2" if top > 255 else "u1")
    return samples.reshape(height, width).astype(int), top


class Imagerctl(ProgramTest):
    def test_help_and_manual_cover_everything(self):
        manual = Path(__file__).parents[2].joinpath("hwlib/tools/imagerctl.1").read_text()
        manual = manual.replace("\\-", "-")
        self.assertEqual(re.findall(r"^  (\w+)  ", self.ctl("--help").stdout, re.M), COMMANDS)
        for command in COMMANDS:
            text = self.ctl(f"{command} --help").stdout
            self.assertIn(f"imagerctl {command}", text)
            self.assertRegex(manual, rf"\.BI? {command}\b")
            for option in re.findall(r"--[a-z-]+", text):
                self.assertIn(option, manual)
        self.assertRegex(self.ctl("--version").stdout, r"^imagerctl \d+\.\d+")

    def test_lists(self):
        self.assertRegex(self.ctl("chips").stdout, r"lm9627 +LM9627 +648x488")
        self.assertRegex(self.ctl("controls kac9617").stdout, r"(?s)exposure: .*hdr.*response")
        self.assertIn("gain: 1 to 5.6 (linear factor)", self.ctl("controls lm9617 gain").stdout)
        self.assertRegex(self.ctl("controls lm9617 trigger-mode").stdout, r"\n +software +A snapshot")
        self.assertNotIn("software", self.ctl("controls kac9617 trigger-mode").stdout)

    def test_probe(self):
        done = self.ctl("probe lm9627")
        self.assertEqual(done.stdout, "0x55: answers, REV 0x02\n0x33: answers, REV 0x02\n")
        self.assertIn("emulated LM9627", done.stderr)
        self.assertEqual(self.ctl("probe address=0x20", 1).stdout, "0x20: no answer\n")
        done = self.ctl(f"probe bus={os.getcwd()}/absent", 1)
        self.assertIn("absent", done.stderr)
        self.assertNotIn("emulated", done.stderr)

    def test_registers(self):
        dump = self.ctl("dump kac9617").stdout
        self.assertRegex(dump, r"0x05 VCLKGEN +0x04 .*HclkGen=4")
        self.assertNotIn("*", dump)
        self.assertEqual(self.ctl("read lm9617 srowe 12 0x0c 0Ch").stdout.split(),
                         ["0x0c", "SROWE", "0xfb"] * 4)
        self.assertEqual(self.ctl("write lm9617 VGAIN 21").stdout.split(), ["0x19", "VGAIN", "0x15"])
        self.ctl("write kac9617 --force MCFG1 8 32h 40h 30h 40h MCFG1 0")

    def test_timing_follows_the_formula(self):
        for chip, mclk, rate in ("kac9617", 48e6, 15), ("lm9627", 27e6, 12.5), ("lm9617", 12e6, 1):
            out = self.ctl(f"timing {chip} mclk={mclk:.0f} --rate {rate}").stdout
            got = {k: float(v) for k, v in re.findall(r"^(\w+) +([\d.]+)", out, re.M)}
            true = mclk / max(got["HclkGen"], 1) / (780 + got["Rdelay"]) / (504 + got["Fdelay"])
            self.assertAlmostEqual(true, got["rate"], 3)
            self.assertAlmostEqual(true / rate, 1, delta=0.001)

    def test_capture(self):
        flat = "capture kac9617 emulator-scene=flat emulator-defects=0 -o a.pgm"
        self.assertIn("648x488, 12 bits, mono", self.ctl(flat).stdout)
        picture, top = read_pgm("a.pgm")
        self.assertEqual((picture.shape, top), ((488, 648), 4095))
        self.assertAlmostEqual(picture.mean(), 2000, delta=10)
        self.ctl(f"{flat} --size 100x50 --bits 8 --rate 25/2 exposure=16667")
        picture, top = read_pgm("a.pgm")
        self.assertEqual((picture.shape, top), ((50, 100), 255))
        self.assertAlmostEqual(picture.mean(), 1000 / 16, delta=2)

    def test_calibrate_then_use(self):
        done = self.ctl("calibrate kac9617 emulator-curve-error=0.2 -o a.cal")
        for procedure in "offset", "response", "defects":
            self.assertRegex(done.stderr, rf"{procedure} +100 %")
        first = Path("a.cal").read_text()
        self.ctl("calibrate kac9617 -P offset emulator-seed=2 -o a.cal")
        changed = set(first.splitlines()) ^ set(Path("a.cal").read_text().splitlines())
        self.assertEqual({line.split("=")[0] for line in changed} - {"calibrated-black"}, {"offset"})

        out = self.ctl("capture kac9617 -p hdr calibration=a.cal emulator-seed=2 "
                       "emulator-scene=dark chip-black-level=false -o a.pgm").stdout
        self.assertIn("measured curve", out)
        self.assertAlmostEqual(np.median(read_pgm("a.pgm")[0]), 100, delta=2)

    def test_map_repairs_defects(self):
        for chip, step in ("kac9617", 1), ("lm9627", 2):
            self.ctl(f"calibrate {chip} offset-x=10 --size 600x400 -P defects -o {chip} -m a.map")
            caps = "video/x-raw,format=GRAY16_LE,bpp=12" if step == 1 else \
                "video/x-bayer,format=grbg12le"
            spreads = []
            for repair in "identity", "rawbadpixel detect=false map=a.map":
                subprocess.run(
                    f"gst-launch-1.0 -q {chip}src num-buffers=1 emulator-scene=flat offset-x=10 ! "
                    f"{caps},width=600,height=400 ! {repair} ! filesink location=a.raw".split(),
                    check=True, timeout=120)
                frame = np.fromfile("a.raw", "<u2").reshape(400, 600).astype(int)
                sites = [frame[y::step, x::step] for y in range(step) for x in range(step)]
                spreads.append(max(np.abs(site - np.median(site)).max() for site in sites))
            self.assertGreater(spreads[0], 800)
            self.assertLess(spreads[1], 300)

    def test_failure_keeps_the_file(self):
        self.ctl("calibrate kac9617 -P offset -o a.cal")
        before = Path("a.cal").read_bytes()
        self.assertIn("cool it", self.ctl("calibrate kac9617 emulator-temperature=85 -o a.cal",
                                          3).stderr)
        self.assertIn("for the chip kac9617", self.ctl("calibrate lm9617 -o a.cal", 1).stderr)
        self.assertEqual(Path("a.cal").read_bytes(), before)

    def test_interruption_leaves_no_file(self):
        for line, number in (("calibrate lm9617", signal.SIGINT),
                             ("capture lm9617 --skip 100000", signal.SIGTERM)):
            with subprocess.Popen([PROGRAM, *line.split(), "is-live=true", "-o", "out"],
                                  stderr=subprocess.PIPE, text=True) as process:
                self.assertIn("emulated", process.stderr.readline())
                process.send_signal(number)
                self.assertEqual(process.wait(60), 128 + number)
            self.assertEqual(os.listdir(), [])

    def test_mistakes(self):
        for line, status, words in [
            ("", 2, "Usage"),
            ("frobnicate", 2, "no command"),
            ("dump", 2, "Name a chip"),
            ("dump lm1", 2, "lm9627"),
            ("dump lm9617 extra", 2, "too many"),
            ("dump lm9617 --rate 5", 2, "dump --help"),
            ("read lm9617 0x40", 2, "no register"),
            ("write lm9617 VGAIN", 2, "its value"),
            ("write lm9617 VGAIN 256", 2, "0 to 255"),
            ("write lm9617 VGAIN 0xff", 2, "0xc0 are reserved"),
            ("write lm9617 REV 1", 2, "read-only"),
            ("timing lm9617 --rate 500", 2, "out of reach"),
            ("timing lm9617 --rate 1/0", 2, "--rate"),
            ("timing lm9617 bus=absent", 2, "no board"),
            ("capture lm9617", 2, "--output"),
            ("capture lm9617 -o a gain=99", 2, "gain"),
            ("capture lm9617 -o a nonsense=1", 2, "no such control"),
            ("capture lm9617 -o a --size 0x5", 2, "--size"),
            ("capture lm9617 -o a --preset nonsense", 2, "nonsense"),
            ("capture lm9617 -o absent/a", 1, "absent/a"),
            ("calibrate lm9617 -o absent/a", 1, "absent/a"),
            ("calibrate lm9617 -o a -P response", 2, "offset, defects"),
        ]:
            with self.subTest(line):
                self.assertIn(words, self.ctl(line, status).stderr)
        self.assertEqual(os.listdir(), [])


if __name__ == "__main__":
    unittest.main()
