"""rawchart on a modelled camera with a known matrix, and through to rawdevelop on real ones."""
import ctypes
import json
import os
import re
import tempfile
import unittest
from pathlib import Path

import gi
import numpy as np

import skips
from chart_model import HEIGHT, MATRIX, SRGB, UPRIGHT, WIDTH, centres, photograph, score

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402

DATA = Path(os.environ["TEST_SHARED_DIR"]) / "data"
FILE = Path("camera.json")
BAYER = "filesrc location=in.raw ! rawframeparse width=320 height=240 order=grbg bit-depth=12"
CORNERS = "corners=<50,54,270,54,50,186,270,186>"
EMULATOR = "lm9627src emulator-scene=color-chart emulator-crosstalk=1 num-buffers=8"
WARM, COOL = (0.9, 1, 0.4), (0.45, 1, 0.85)
rng = np.random.default_rng(1)


class Refused(Exception):
    pass


def store(*pictures, black=0, noise=4, top=4095, hot=0):
    codes = np.array(pictures) * (4095 - black) + black
    mosaic = codes[..., 1].copy()
    mosaic[:, ::2, 1::2], mosaic[:, 1::2, ::2] = codes[:, ::2, 1::2, 0], codes[:, 1::2, ::2, 2]
    mosaic += rng.normal(0, noise, mosaic.shape)
    mosaic[:, rng.random(mosaic.shape[1:]) < hot] = top
    mosaic.round().clip(0, top).astype("<u2").tofile("in.raw")


def play(line):
    """Gives rawchart's messages and the samples."""
    pipeline = Gst.parse_launch(line + " ! appsink name=sink sync=false emit-signals=true")
    sink, reports, samples = pipeline.get_by_name("sink"), [], []
    sink.connect("new-sample", lambda _: samples.append(sink.emit("pull-sample")) or Gst.FlowReturn.OK)
    pipeline.set_state(Gst.State.PLAYING)
    try:
        while (message := pipeline.get_bus().timed_pop(60 * Gst.SECOND)).type != Gst.MessageType.EOS:
            if message.type == Gst.MessageType.ERROR:
                raise Refused(message.parse_error()[0].message)
            if message.has_name("rawchart"):
                whole = message.get_structure().to_string()
                fields = re.findall(r" ([\w-]+)=(?:\(\w+\))?(<.*?>|[^,;]+)", whole)
                reports.append({name: np.array(re.findall(r"-?\d[\d.e+-]*", text), float).squeeze()
                                for name, text in fields})
    finally:
        pipeline.set_state(Gst.State.NULL)
    return reports, samples


def bytes_of(sample):
    return sample.get_buffer().extract_dup(0, sample.get_buffer().get_size())


def measure(settings="", source=BAYER):
    (report,), _ = play(f"{source} ! rawchart location={FILE} {settings}")
    return report


def mark_settling(buffer):
    """Python's own get_structure () gives a copy."""
    gst = ctypes.CDLL("libgstreamer-1.0.so.0")
    gst.gst_buffer_add_custom_meta.restype = gst.gst_custom_meta_get_structure.restype = ctypes.c_void_p
    meta = gst.gst_buffer_add_custom_meta(ctypes.c_void_p(hash(buffer)), b"ImagerFrameMeta")
    fields = ctypes.c_void_p(gst.gst_custom_meta_get_structure(ctypes.c_void_p(meta)))
    gst.gst_structure_set(fields, b"settling", ctypes.c_size_t(hash(GObject.TYPE_BOOLEAN)), 1, None)


def sections():
    entries = json.loads(FILE.read_text())["algorithms"]
    return {name: body for entry in entries for name, body in entry.items()}


def temperatures():
    return [entry["ct"] for entry in sections()["rpi.ccm"]["ccms"]]


class Case(unittest.TestCase):
    def setUp(self):
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.enterContext(tempfile.TemporaryDirectory()))
        store(photograph())


class Fit(Case):
    def check(self, report, view=UPRIGHT, slack=4):
        """A found centre may be a tenth of the pitch off."""
        np.testing.assert_allclose(report["color-matrix"].reshape(3, 3), MATRIX, atol=0.04)
        np.testing.assert_allclose(report["color-matrix"].reshape(3, 3).sum(1), 1)
        np.testing.assert_allclose([report["red-gain"], report["blue-gain"]], [1 / 0.55, 1 / 0.7], rtol=0.015)
        np.testing.assert_allclose(report["patches"].reshape(24, 2), centres(view), atol=slack)
        self.assertLess(report["error-after"], 0.6)
        self.assertGreater(report["error-before"], 5)

    def test_found_and_placed_at_any_angle(self):
        for view in (UPRIGHT, np.array([[-30, 14, 215], [-14, -30, 200], [0.03, -0.02, 1]])):
            store(photograph(view))
            self.check(measure(), view)
            for order in ([0, 5, 18, 23], [23, 18, 5, 0], [18, 0, 5, 23]):
                corners = ",".join(map(str, centres(view)[order].ravel()))
                self.check(measure(f"corners=<{corners}>"), view, 0.01)

    def test_planar(self):
        picture = (photograph() * 4095).round().astype("<u2")
        picture.transpose(2, 0, 1)[[1, 2, 0]].tofile("in.raw")
        self.check(measure(source=f"filesrc location=in.raw blocksize={picture.nbytes}"
                           f" ! video/x-raw,format=GBR_12LE,width={WIDTH},height={HEIGHT},framerate=1/1"))

    def test_hot_pixels(self):
        store(photograph(exposure=0.3), hot=0.005)
        self.check(measure(CORNERS))

    def test_clipped_patches_are_left_out(self):
        for top in (4095, 3000):
            store(photograph(exposure=2 * top / 4095), top=top)
            report = measure(CORNERS)
            self.check(report)
            peaks = photograph(exposure=2)[54:187:44, 50:271:44].max(2)
            self.assertEqual(report["clipped"], (peaks > 0.98).sum())

    def test_black_level(self):
        store(photograph(), black=256)
        for settings in ("level=256", "level=256 pedestal=100"):
            self.check(measure(source=f"{BAYER} ! rawblacklevel {settings}"))
            self.assertNotIn("rpi.black_level", sections())
        self.check(measure())
        self.assertAlmostEqual(sections()["rpi.black_level"]["black_level"] / 16, 256, delta=4)

    def test_frames_are_averaged_and_unchanged(self):
        store(photograph(white=(0.45, 1, 0.8)), photograph(white=(0.65, 1, 0.6)), photograph(white=WARM))
        (report,), samples = play(f"{BAYER} ! rawchart frames=2")
        self.check(report)
        self.assertEqual(b"".join(map(bytes_of, samples)), Path("in.raw").read_bytes())
        self.assertEqual(measure("frames=10")["frames"], 3)
        self.assertEqual(play(f"{BAYER} ! rawchart frames=0")[0], [])

    def test_settling_frames_are_left_out(self):
        def run(*settling):
            pipeline = Gst.parse_launch(
                f"appsrc name=in caps=video/x-bayer,format=grbg,width={WIDTH},height={HEIGHT},framerate=1/1"
                f" ! rawchart location={FILE} ! fakesink")
            pipeline.set_state(Gst.State.PLAYING)
            for is_settling in settling:
                store(photograph(white=WARM if is_settling else COOL))
                buffer = Gst.Buffer.new_wrapped((np.fromfile("in.raw", "<u2") >> 4).astype("u1").tobytes())
                if is_settling:
                    mark_settling(buffer)
                pipeline.get_by_name("in").emit("push-buffer", buffer)
            pipeline.get_by_name("in").emit("end-of-stream")
            ends = Gst.MessageType.EOS | Gst.MessageType.ERROR
            message = pipeline.get_bus().timed_pop_filtered(60 * Gst.SECOND, ends)
            pipeline.set_state(Gst.State.NULL)
            return message

        self.assertIn("settled frame", run(True).parse_error()[0].message)
        run(True, False, True)
        np.testing.assert_allclose(sections()["rpi.awb"]["ct_curve"][1:], COOL[::2], rtol=0.02)


class Files(Case):
    def test_each_light_has_one_entry(self):
        for white, count in ((COOL, 1), (WARM, 2), (np.multiply(WARM, (1.01, 1, 1)), 2), ((0.6, 1, 0.6), 3)):
            store(photograph(white=white))
            measure()
            self.assertEqual(len(temperatures()), count)
        curve = np.reshape(sections()["rpi.awb"]["ct_curve"], (3, 3))
        self.assertEqual(list(curve[:, 0]), sorted(temperatures()))
        np.testing.assert_allclose(curve[:, 1:], [(0.909, 0.4), (0.6, 0.6), (0.45, 0.85)], rtol=0.01)
        self.assertEqual(os.listdir().count("camera.json") + 1, len(os.listdir()))

    def test_temperature_from_the_meta(self):
        for kelvin in (6500, 3000):
            measure(source=f"{EMULATOR} emulator-color-temperature={kelvin} ! rawblacklevel")
        np.testing.assert_allclose(temperatures(), [3000, 6500], rtol=0.05)

    def test_given_temperature(self):
        for kelvin in (6500, 3000, 6500):
            self.assertEqual(measure(f"color-temperature={kelvin}")["color-temperature"], kelvin)
        self.assertEqual(temperatures(), [3000, 6500])

    def test_other_text_stays(self):
        head = '{ // mine: }\n "note": "a \\"b\\" ]", "rpi.ccm": {"enabled": false},\n'
        head += ' "rpi.awb": {"sensitivity_r": 2'
        FILE.write_text(head + ",}, }")
        measure("color-temperature=5000")
        self.assertTrue(FILE.read_text().startswith(head))
        written = json.loads(re.sub(r"//.*|,(?=\s*})", "", FILE.read_text()))
        np.testing.assert_allclose(written["rpi.awb"]["ct_curve"], [5000, 1.1, 0.7], rtol=0.01)
        np.testing.assert_allclose(written["rpi.ccm"]["ccms"][0]["ccm"], MATRIX.ravel(), atol=0.04)

    @unittest.skipUnless(DATA.exists(), "needs the shared data")
    def test_a_raspberry_pi_file_gains_a_light(self):
        store(photograph(), black=256)
        for name in ("imx219_vc4.json", "imx219_pisp.json"):
            FILE.write_text((DATA / "tuning" / name).read_text())
            before = sections()
            self.assertLess(measure("color-temperature=5432")["error-after"], 0.6)
            after = sections()
            after["rpi.ccm"]["ccms"].pop(temperatures().index(5432))
            place = after["rpi.awb"]["ct_curve"].index(5432)
            del after["rpi.awb"]["ct_curve"][place:place + 3]
            self.assertEqual(after, before)


class Errors(Case):
    def refused(self, words, settings="", source=BAYER):
        with self.assertRaisesRegex(Refused, words):
            measure(settings, source)
        self.assertEqual(os.listdir(), ["in.raw"])

    def test_settings(self):
        self.refused("corners: it has 2 numbers", "corners=<1,2>")
        self.refused("outside the frame", "corners=<50,54,270,54,50,186,270,240>")
        self.refused("four-sided", "corners=<1,1,2,2,3,3,4,4>")
        self.refused("give kelvin", "color-temperature=65")
        self.refused("location: .*Nothing was written", "location=absent/camera.json")
        self.refused("mono", source=BAYER.replace("order=grbg", ""))

    def test_pictures(self):
        store(photograph() * 0 + 0.3)
        self.refused("No colour chart")
        self.refused("No colour chart", "frames=1")
        self.refused("fits poorly", CORNERS)
        store(photograph(colours=np.vstack([SRGB[17::-1], SRGB[18:]])))
        self.refused("fits poorly", CORNERS)
        store(photograph(exposure=8))
        self.refused("patches are clipped", CORNERS)
        store(photograph(exposure=0), noise=0)
        self.refused("black in some colour", CORNERS)

    def test_other_files_are_never_overwritten(self):
        for text in ("", "notes", '{"name": "mine"}', '{"rpi.ccm": {"ccms": ['):
            FILE.write_text(text)
            with self.assertRaisesRegex(Refused, "location: camera.json"):
                measure()
            self.assertEqual(FILE.read_text(), text)


class WholeProcedure(Case):
    def develop(self, source, half, is_automatic=True):
        report = measure(source=source)
        balance = "" if is_automatic else (
            f"auto-white-balance=false red-gain={report['red-gain']} blue-gain={report['blue-gain']}")
        sample = play(f"{source} ! rawdevelop tuning-file={FILE} tone-mapping=off transfer=linear"
                      f" {balance} auto-exposure=false ! video/x-raw,format=RGBA64_LE")[1][-1]
        height = sample.get_caps().get_structure(0).get_value("height")
        picture = np.frombuffer(bytes_of(sample), "<u2").reshape(height, -1, 4)[..., :3]
        error = score(picture, report["patches"].reshape(24, 2), half)
        print(f"before {report['error-before']:.2f}, fit {report['error-after']:.2f}, developed {error:.2f}")
        return error, report

    def test_emulated_camera(self):
        error, report = self.develop(f"{EMULATOR} ! rawblacklevel", 12)
        self.assertGreater(report["error-before"], 5)
        self.assertLess(report["error-after"], 1)
        self.assertLess(error, report["error-after"] + 0.4)

    @unittest.skipUnless(DATA.exists(), "needs the shared data")
    def test_mipi_camera(self):
        for settings in ("level=64", ""):
            FILE.unlink(missing_ok=True)
            error, report = self.develop(
                f"filesrc location={DATA}/mipi_raw10_1920x1080_bggr.raw ! rawframeparse width=1920"
                f" height=1080 order=bggr bit-depth=10 packing=mipi ! rawblacklevel {settings}", 16)
            np.testing.assert_allclose(report["patches"].reshape(24, 2)[[0, 5, 18, 23]],
                                       [(338, 176), (1568, 176), (338, 904), (1568, 904)], atol=30)
            self.assertLess(error, 4.2 + 0.4)

    @unittest.skipUnless(DATA.exists(), "needs the shared data")
    def test_canon(self):
        """A lamp lights this chart, and a window fills the background."""
        if not Gst.ElementFactory.find("librawdec"):
            self.skipTest("needs LibRaw")
        source = f"filesrc location={DATA}/canon550d_chart.dng ! librawdec ! rawblacklevel"
        for is_automatic in False, True:
            FILE.unlink(missing_ok=True)
            error, _ = self.develop(source, 16, is_automatic=is_automatic)
            print(f"Canon, automatic balance {is_automatic}: {error:.2f}")
            self.assertLess(error, 3.0 + 0.4)


if __name__ == "__main__":
    Gst.init(None)
    skips.main()
