"""The log, through `imagerctl --trace` and GST_DEBUG. Names and values are the datasheets'."""
import os
import re
import subprocess
import unittest

from program import ProgramTest

# A gain of 2 is VidGain 14 on each camera, and PGA code (2 - 0.933) / 0.0667 = 16 on the LM98x0.
WRITES = {
    "lm9617": ("gain=2", "write 0x19 VGAIN = 0x0e VidGain=14"),
    "lm9627": ("gain=2", "write 0x19 VGAIN = 0x0e VidGain=14"),
    "kac9617": ("gain=2", "write 0x19 VGAIN = 0x0e VidGain=14"),
    "lm9810": ("gain-red=2", "write 0x04 GAIN_RED = 0x10 RedBoost=0 RedPgaGain=16"),
    "lm9820": ("gain-blue=2", "write 0x06 GAIN_BLUE = 0x10 BlueBoost=0 BluePgaGain=16"),
    "lm98519": ("test-pattern=fixed", "write 0x38 TEST_PAT_CTL = 0x80 PATSW=1"),
}


def launch(debug, pipeline):
    environment = os.environ | {"GST_DEBUG": debug, "GST_DEBUG_NO_COLOR": "1"}
    return subprocess.run(["gst-launch-1.0", *pipeline.split()], env=environment, check=True,
                          capture_output=True, text=True, timeout=120).stderr


class Logs(ProgramTest):
    def test_every_chip_names_registers_fields_and_pins(self):
        for chip, (control, write) in WRITES.items():
            with self.subTest(chip):
                pin = "newline = 1" if chip in ("lm9810", "lm9820") else "reset = 0"
                trace = self.ctl(f"capture {chip} {control} -s 64x16 -o frame.pnm --trace").stderr
                for text in (write, f"pin {pin}", "starting 64x16", "timing", "frame 0"):
                    self.assertIn(f"{chip}: {text}", trace)
                log = launch("imager*:5", f"{chip}src {control} is-live=false num-buffers=1 ! fakesink")
                self.assertRegex(log, f"DEBUG +imagerbus .* {chip}: {write}")
                self.assertRegex(log, f"DEBUG +imagerpins .* {chip}: pin {pin}")
                self.assertRegex(log, "INFO +imagersrc .* negotiated video/")

    def test_a_split_field_says_which_bits(self):
        trace = self.ctl("--trace write lm9617 ITIMEH 1 ITIMEL 0x40").stderr
        self.assertIn("write 0x13 ITIMEH = 0x01 Itime[11:8]=1\n", trace)
        self.assertIn("read 0x14 ITIMEL = 0x40 Itime[7:0]=64\n", trace)

    def test_only_real_transfers_appear(self):
        self.assertNotIn(": read 0x", self.ctl("dump lm9810 --trace").stderr)
        self.assertNotIn(": read 0x", self.ctl("dump lm98519 write-only=true --trace").stderr)
        self.assertIn("read 0x34 (reserved) = 0x32", self.ctl("probe lm98519 --trace").stderr)

    def test_a_failed_transfer_says_so(self):
        self.assertIn("read 0x01 REV failed: ", self.ctl("probe address=0x20 --trace", 1).stderr)

    def test_the_pins_spell_the_serial_word(self):
        trace = self.ctl("write lm9810 emulator-bus=gpio 4 0x2b --trace").stderr
        before_latch = trace[:trace.index("pin latch = 1")]
        self.assertEqual("".join(re.findall(r"pin sdi = (\d)", before_latch)), "100" "101011")

    def test_levels(self):
        pipeline = "kac9617src is-live=false auto-exposure=true num-buffers=4 ! fakesink"
        self.assertNotIn("kac9617:", self.ctl("capture kac9617 -o frame.pgm").stderr)
        self.assertNotIn("imager", launch("", pipeline))
        self.assertNotIn("imagerbus", launch("imager*:4", pipeline))
        debug = launch("imagerdevice:5", pipeline)
        self.assertIn("auto-exposure asks for", debug)
        self.assertNotRegex(debug, r"imagerbus|: frame \d")
        self.assertEqual(len(re.findall(r"LOG +imagersrc .* frame \d", launch("imager*:6", pipeline))), 4)

    def test_files(self):
        self.ctl("calibrate kac9617 -P offset -o part.cal")
        trace = self.ctl("capture kac9617 -p hdr calibration=part.cal -o frame.pgm --trace").stderr
        self.assertIn("loaded the calibration part.cal", trace)
        self.assertIn("preset hdr", trace)


if __name__ == "__main__":
    unittest.main()
