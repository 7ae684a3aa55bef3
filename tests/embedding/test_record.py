"""A file of known frames stands in for the camera. tests/kernel runs the filters behind v4l2src."""
import os
import unittest

import numpy as np

from programs import SCRIPTS, Case, attempt, launch, printed_pipeline, require, run

require("The FFV1 encoder", "gst-inspect-1.0", "--exists", "avenc_ffv1")


class Record(Case):
    def setUp(self):
        super().setUp()
        os.environ["OUT_DIR"] = str(self.folder)
        self.movie = self.folder / "a recording.mkv"

    def check(self, name, order, bits, level):
        kind = f"<u{bits // 8}"
        time, y, x = np.mgrid[:4, :48, :64]
        frames = ((x + y + 5 * time) * (1 if bits == 8 else 131)).astype(kind)
        expected = np.maximum(frames.astype(int) - level, 0)
        frames[:, 20, 30] = (1 << bits) - 1
        frames.tofile(self.folder / "camera")

        camera = ["filesrc", f"location={self.folder}/camera", "!", "rawframeparse", "width=64", "height=48",
                  f"order={order}", f"bit-depth={bits}", "framerate=30/1"]
        run(SCRIPTS / "record.sh", self.movie, name, level, *camera)
        decoded = launch("filesrc", f"location={self.movie}", "!", "matroskademux", "!", "avdec_ffv1",
                         "!", "fdsink")
        unrecorded = launch("", *camera, *f"! rawblacklevel level={level} ! rawbadpixel ! fdsink".split())
        self.assertTrue(decoded == unrecorded)

        error = np.frombuffer(decoded, kind).reshape(frames.shape) - expected
        self.assertLess(abs(error[:, 20, 30]).max(), (1 << bits) / 200)
        error[:, 20, 30] = 0
        self.assertFalse(error.any())

    def test_grey(self):
        self.check("GRAY8", "mono", 8, 16)

    def test_deep_grey(self):
        self.check("GRAY16_LE", "mono", 16, 1000)

    def test_bayer(self):
        self.check("grbg", "grbg", 8, 16)
        self.movie.rename(self.folder / "take.mkv")
        line = printed_pipeline("filesrc location=take.mkv").replace("take.mkv", f"{self.folder}/take.mkv")
        played = launch(line.replace("autovideosink", "video/x-raw,format=RGB ! fdsink"))
        self.assertEqual(len(played), 4 * 48 * 64 * 3)

    def test_gdp_replays_as_live(self):
        camera = ("kac9617src @preset=hdr optical-black=true chip-black-level=false auto-exposure=true "
                  "is-live=false num-buffers=4")
        run(SCRIPTS / "record.sh", self.folder / "take.gdp", *camera.split())
        line = printed_pipeline("filesrc location=take.gdp")
        line = line.replace("autovideosink", "video/x-raw,format=RGB ! fdsink")
        played = launch(line.replace("take.gdp", f"{self.folder}/take.gdp"))
        self.assertEqual(len(played), 4 * 648 * 488 * 3)
        self.assertTrue(played == launch(camera + line.split("gdpdepay")[1]))

    def test_failure_keeps_the_earlier_recording(self):
        self.movie.write_text("earlier")
        done = attempt(SCRIPTS / "record.sh", self.movie, "GRAY8", 0, "filesrc",
                       f"location={self.folder}/absent")
        self.assertNotEqual(done.returncode, 0)
        self.assertEqual([path.read_text() for path in self.folder.iterdir()], ["earlier"])


unittest.main()
