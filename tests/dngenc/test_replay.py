"""librawdec gives back what went into dngenc."""
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np

import skips
from takes import noise, run, save

FIXTURES = Path(os.environ["TEST_SOURCE_DIR"]) / "tests/fixtures"
FIELDS = ('sequence=(guint64)7,gain=1.2345678901234567,settling=true,'
          'black-level=2.25,black-levels=<1.0,2.0,2.0,4.0>,'
          'white-curve=<2850.0,0.9,0.4,6500.0,0.5,0.8>,'
          'breakpoints="2.25:0,100:98,255:524287",note="of the application"')


def replay(path="take.dng", warnings=None):
    return run(f"filesrc location={path} ! librawdec", warnings=warnings)


class Replay(unittest.TestCase):
    def test_formats(self):
        for caps, samples in [
                ("video/x-bayer,format=grbg12le,black-left=3,black-bottom=1", noise(12)),
                ("video/x-bayer,format=rggb10le", noise(16)),  # over the stated depth
                ("video/x-bayer,format=bggr", noise(8, dtype="u1")),
                ("video/x-bayer,format=gbrg14be", noise(14, dtype=">u2")),
                ("video/x-bayer,format=rggb12", noise(12)),
                ("video/x-raw,format=GRAY8,sensor-bits=6", noise(6, dtype="u1") << 2),
                ("video/x-raw,format=GRAY16_BE,bpp=16,sensor-bits=12", (noise(12) << 4).astype(">u2")),
                ("video/x-raw,format=GRAY16_LE,bpp=16,sensor-bits=12", noise(16)),  # as after a scaler
                ("video/x-raw,format=GRAY16_LE,pixel-aspect-ratio=2/1", noise(16, (1, 4)))]:
            for fields in "", FIELDS:
                with self.subTest(caps=caps, fields=fields):
                    self.assertEqual(replay(save(caps, samples, fields)),
                                     run(f"{caps} ! identity", samples, fields))

    def test_padded_rows_in_one_file(self):
        for layout in "GRAY8", "GRAY16_BE":
            source = f"videotestsrc num-buffers=3 ! video/x-raw,format={layout},width=33,height=23"
            Path("all.dng").write_bytes(b"".join(file.data for file in run(f"{source} ! dngenc")))
            rows = [[np.frombuffer(frame.data, "u1").reshape(23, -1)[:, :33 if layout == "GRAY8" else 66]
                     for frame in frames] for frames in (replay("all.dng"), run(source))]
            np.testing.assert_array_equal(*rows)

    def test_long_curve(self):
        fields = 'breakpoints="' + ",".join(f"{code}:{code ** 1.5}" for code in range(4096)) + '"'
        self.assertEqual(replay(save("video/x-raw,format=GRAY16_LE", noise(12), fields)),
                         run("video/x-raw,format=GRAY16_LE ! identity", noise(12), fields))

    def test_hdr_take(self):
        source = "kac9617src num-buffers=3 @preset=hdr optical-black=true chip-black-level=false"
        chain = "rawblacklevel crop=true ! rawbadpixel ! rawlinearize ! video/x-linear"
        live = run(f"{source} ! tee name=t ! queue ! dngenc ! multifilesink location=%d.dng async=false "
                   f"t. ! queue ! {chain}")
        again = run(f"multifilesrc location=%d.dng ! librawdec ! {chain}")
        self.assertIn("bpp=(int)19", live[0].caps)
        self.assertEqual(again, [frame._replace(pts=frame.pts - live[0].pts) for frame in live])

    def test_times(self):
        """A lost frame leaves its gap, and a rate in the caps goes first."""
        files = run("videotestsrc num-buffers=4 timestamp-offset=7000000000 "
                    "! video/x-raw,format=GRAY8,width=8,height=8,framerate=25/1 ! dngenc")
        for number, index in enumerate([0, 1, 3, 0]):
            Path(f"t{number}.dng").write_bytes(files[index].data)
        for caps, times_ms in [("", [0, 40, 120, 160]),
                               ("caps=image/x-adobe-dng,framerate=10/1", [0, 100, 200, 300])]:
            frames = run(f"multifilesrc location=t%d.dng {caps} ! librawdec")
            self.assertEqual([frame.pts for frame in frames], [ms * 10**6 for ms in times_ms])

    def test_stamp(self):
        """Only the stamp shows that the margins and levels are stale."""
        line = ("video/x-raw,format=GRAY16_LE,black-left=4 ! rawblacklevel pedestal=2560 ! videoconvert "
                "! video/x-raw,format=GRAY8 ! videocrop left=4")
        flat = np.full((24, 32), 900, "<u2")
        again, live = replay(save(line, flat))[0], run(line, flat)[0]
        self.assertIn("width=(int)32", again.stamp)
        self.assertEqual((again.data, again.meta, again.stamp), (live.data, live.meta, live.stamp))

    def test_damage(self):
        """The file is then an ordinary DNG, whose table is applied."""
        whole = Path(save("video/x-raw,format=GRAY16_LE,bpp=12", noise(12), FIELDS)).read_bytes()
        record = whole.index(b"<imager:Record>")
        for at in record + 15, record + 30, record + 300, whole.index(noise(12).tobytes()) + 100:
            other = b"B" if whole[at] != ord("B") else b"C"
            Path("bad.dng").write_bytes(whole[:at] + other + whole[at + 1:])
            warnings = []
            self.assertNotIn("breakpoints", replay("bad.dng", warnings)[0].meta)
            self.assertRegex(warnings[0], "record")
        Path("foreign.dng").write_bytes(whole.replace(b"imager", b"others"))
        self.assertNotIn("breakpoints", replay("foreign.dng")[0].meta)

    @unittest.skipUnless(shutil.which("exiftool"), "this needs exiftool")
    def test_edited_tags(self):
        before = replay(save("video/x-bayer,format=grbg12le", noise(12), FIELDS))
        subprocess.run(["exiftool", "-q", "-overwrite_original", "-XMP:Title=Bench", "take.dng"], check=True)
        self.assertEqual(replay(), before)
        subprocess.run(["exiftool", "-q", "-overwrite_original", "-XMP:all=", "take.dng"], check=True)
        warnings = []
        replay(warnings=warnings)
        self.assertRegex(warnings[0], "record.*removed")

    def test_fixtures(self):
        ramp = np.arange(20 * 32).reshape(20, 32) * 5
        mono, bayer = replay(FIXTURES / "mono-curve.dng")[0], replay(FIXTURES / "bayer.dng")[0]
        self.assertEqual(mono.data, (ramp * 16).astype("<u2").tobytes())
        self.assertLessEqual({"format=(string)GRAY16_LE", "sensor-bits=(int)12",
                              "framerate=(fraction)25/1"}, set(mono.caps))
        self.assertIn("100:0,1100:1000,4000:500000", mono.meta.replace("\\", ""))
        self.assertEqual(bayer.data, ramp.astype("<u2").tobytes())
        self.assertLessEqual({"format=(string)grbg12le", "black-left=(int)3"}, set(bayer.caps))
        for field in "black-level=(double)64", "red-gain=(double)2", "blue-gain=(double)1.5":
            self.assertIn(field, bayer.meta)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        skips.main()
