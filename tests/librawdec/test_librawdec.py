"""librawdec on DNGs of an independent writer and of a real camera, beside dcraw."""
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import gi
import numpy as np

import skips
from dng_writer import LONG, RATIONAL, SHORT, SRATIONAL, make_dng

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

CANON = Path(os.environ["TEST_SHARED_DIR"]) / "data/canon550d_chart.dng"
FILE = "filesrc location=in.dng ! librawdec"
CROPPED = FILE + " ! rawblacklevel mode=fixed level=0 crop=true"
DECODEBIN = "! decodebin caps=video/x-bayer;video/x-raw"
XYZ_FROM_SRGB = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
CAMERA_FROM_XYZ = np.array([[0.7, -0.1, -0.08], [-0.4, 1.2, 0.25], [-0.05, 0.15, 0.6]])
rng = np.random.default_rng(1)


class Refused(Exception):
    pass


class Frame:
    def __init__(self, sample):
        self.buffer, self.caps = sample.get_buffer(), sample.get_caps().get_structure(0).copy()
        self.format = self.caps.get_string("format")
        width, height = self.caps.get_value("width"), self.caps.get_value("height")
        data = self.buffer.extract_dup(0, self.buffer.get_size())
        self.samples = np.frombuffer(data, "<u2" if self.format.lower().endswith("le") else "u1")
        self.samples = self.samples.reshape(height, -1)[:, :width]
        self.borders = [self.caps.get_int("black-" + side)[1] for side in ("left", "right", "top", "bottom")]

    def meta(self, field):
        text = self.buffer.get_custom_meta("ImagerFrameMeta").get_structure().to_string()
        found = re.search(rf" {field}=(?:\(\w+\))?(<.*?>|[^,;]+)", text)
        return found and [float(number) for number in re.findall(r"-?\d[\d.e+-]*", found[1])]


def noise(bits, shape=(48, 70)):
    return rng.integers(0, 1 << bits, shape)


class Case(unittest.TestCase):
    def setUp(self):
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.enterContext(tempfile.TemporaryDirectory()))

    def play(self, line, rewind=False):
        pipeline = Gst.parse_launch(line + " ! appsink name=sink sync=false")
        frames, self.tags, self.warnings = [], Gst.TagList.new_empty(), []
        sink = pipeline.get_by_name("sink")
        sink.set_property("emit-signals", True)
        sink.connect("new-sample", lambda _: frames.append(sink.emit("pull-sample")) or Gst.FlowReturn.OK)
        pipeline.set_state(Gst.State.PLAYING)
        try:
            self.wait(pipeline)
            if rewind:
                self.assertTrue(pipeline.seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH, 0))
                self.wait(pipeline)
        finally:
            pipeline.set_state(Gst.State.NULL)
        return [Frame(sample) for sample in frames]

    def wait(self, pipeline):
        while (message := pipeline.get_bus().timed_pop(60 * Gst.SECOND)).type != Gst.MessageType.EOS:
            if message.type == Gst.MessageType.ERROR:
                raise Refused(message.parse_error()[0].message)
            if message.type == Gst.MessageType.WARNING:
                self.warnings.append(message.parse_warning()[0].message)
            if message.type == Gst.MessageType.TAG:
                self.tags.insert(message.parse_tag(), Gst.TagMergeMode.REPLACE)

    def open(self, data, line=FILE):
        Path("in.dng").write_bytes(data)
        [frame] = self.play(line)
        return frame

    def assert_refused(self, data, words, line=FILE):
        with self.subTest(words, size=len(data)), self.assertRaisesRegex(Refused, words):
            self.open(data, line)

    def assert_equals_dcraw(self, samples):
        if not shutil.which("dcraw"):
            self.skipTest("dcraw is absent")
        picture = subprocess.check_output("dcraw -D -4 -t 0 -c in.dng".split())
        head = re.match(rb"P5\s+(\d+)\s+(\d+)\s+\d+\s", picture)
        np.testing.assert_array_equal(samples, np.frombuffer(picture, ">u2",
                                                             offset=head.end()).reshape(-1, int(head[1])))


class Samples(Case):
    def test_layouts(self):
        layouts = [{}, {"strip_rows": 5}, {"endian": ">", "preview": True}, {"tags_last": True},
                   {"mosaic": None},
                   {"jpeg": True}, {"jpeg": True, "tile": 32, "gap": 3, "preview": True},
                   {"jpeg": True, "tile": 80, "endian": ">"}, {"jpeg": True, "tile": 32, "mosaic": None}]
        for bits in 8, 10, 12, 14, 16:
            for layout in layouts:
                with self.subTest(bits=bits, **layout):
                    samples = noise(bits)
                    frame = self.open(make_dng(samples, bits, **layout))
                    np.testing.assert_array_equal(frame.samples, samples)
                    self.assertEqual(frame.meta("white-level"), [(1 << bits) - 1])
                    self.assertEqual(frame.format,
                                     ("GRAY8" if bits == 8 else "GRAY16_LE") if "mosaic" in layout
                                     else "rggb" if bits == 8 else f"rggb{bits}le")
                    # dcraw scrambles these mono tiles, and tiles that are wider than the picture.
                    if not ("jpeg" in layout and "mosaic" in layout) and layout.get("tile") != 80:
                        self.assert_equals_dcraw(frame.samples)

    def test_picture_of_whole_tiles(self):
        for width in 32, 64, 96:
            for layout in {"tile": 32}, {"tile": 32, "mosaic": None}, {"mosaic": None}:
                with self.subTest(width=width, **layout):
                    samples = noise(12, (64, width))
                    np.testing.assert_array_equal(self.open(make_dng(samples, 12, jpeg=True,
                                                                     **layout)).samples, samples)

    def test_linearisation_table(self):
        samples, table = noise(10), np.arange(1024) ** 2 // 150
        frame = self.open(make_dng(samples, 10,
                                   raw_tags={50712: (SHORT, table.tolist()), 50717: (LONG, [6900])}))
        np.testing.assert_array_equal(frame.samples, table[samples])
        self.assertEqual((frame.caps.get_value("bpp"), frame.meta("white-level")), (13, [6900]))
        self.assert_equals_dcraw(frame.samples)

    def test_borders_keep_the_colours_and_their_black(self):
        for mosaic in "rggb", "grbg", "gbrg", "bggr":
            for top, left in (2, 8), (3, 8), (2, 7), (3, 7):
                with self.subTest(mosaic=mosaic, top=top, left=left):
                    samples = 200 + noise(3)
                    picture = samples[top:47, left:66]
                    picture += noise(11, picture.shape)
                    black = [200, 202.5, 205, 207]
                    frame = self.open(make_dng(samples, 12, mosaic=mosaic, black=black,
                                               active_area=(top, left, 47, 66)))
                    np.testing.assert_array_equal(frame.samples, samples)
                    self.assertEqual(frame.borders, [left, 4, top, 1])
                    whole = np.roll(np.reshape(list(mosaic), (2, 2)), (top, left), (0, 1))
                    self.assertEqual(frame.format, "".join(whole.ravel()) + "12le")
                    self.assertEqual(frame.meta("black-levels"),
                                     [black[mosaic.index("r") ^ i] for i in range(4)])
                    [cropped] = self.play(CROPPED)
                    self.assertEqual(cropped.format, mosaic + "12le")
                    np.testing.assert_array_equal(cropped.samples, picture)

    def test_borders_that_are_not_black_do_not_set_the_level(self):
        for border in 0, 900:
            samples = np.pad(np.full((40, 40), 500), ((0, 0), (8, 0)), constant_values=border)
            data = make_dng(samples, 12, black=16, active_area=(0, 8, 40, 48))
            self.assertTrue(np.all(self.open(data, FILE + " ! rawblacklevel crop=true").samples == 484))
        data = make_dng(samples, 12, black=16, active_area=(0, 8, 40, 48),
                        raw_tags={50830: (LONG, [0, 0, 40, 8])})
        np.testing.assert_array_equal(self.open(data).samples, samples)

    @unittest.skipUnless(CANON.exists(), "the shared data folder is absent")
    def test_real_camera(self):
        frame = self.open(CANON.read_bytes())
        self.assertEqual((frame.format, frame.borders), ("rggb14le", [152, 2, 26, 0]))
        self.assertEqual(frame.meta("black-level") + frame.meta("white-level"), [2056, 15000])
        np.testing.assert_allclose(frame.meta("red-gain") + frame.meta("blue-gain"), [2.477, 2.477 / 1.462],
                                   1e-4)
        self.assertGreater(frame.samples[26:, :152].std(), 1, "the masked columns are the camera's own")
        self.assertTrue(np.all(frame.samples[:, -2:] == 2056), "one of these columns is lit in the file")
        self.play(FILE + " ! rawblacklevel crop=true")
        self.assertEqual(self.warnings, [])
        self.assert_equals_dcraw(self.play(CROPPED)[0].samples)


class Meta(Case):
    def test_colour_and_exposure(self):
        frame = self.open(make_dng(noise(12), 12, preview=True, file_tags={
            50721: (SRATIONAL, CAMERA_FROM_XYZ.ravel().tolist()), 50778: (SHORT, [21]),
            50722: (SRATIONAL, [1, 0, 0, 0, 1, 0, 0, 0, 1]), 50779: (SHORT, [17]),
            50728: (RATIONAL, [0.5, 1, 0.8]), 33434: (RATIONAL, [(1, 250)])}))
        camera = CAMERA_FROM_XYZ @ XYZ_FROM_SRGB
        wanted = np.linalg.inv(camera / camera.sum(axis=1, keepdims=True))
        np.testing.assert_allclose(frame.meta("color-matrix"), wanted.ravel(), atol=2e-3)
        np.testing.assert_allclose(frame.meta("red-gain") + frame.meta("blue-gain"), [2, 1.25], 1e-5)
        self.assertEqual(frame.meta("exposure"), [4000])

    def test_white_as_a_chromaticity(self):
        frame = self.open(make_dng(noise(12), 12, file_tags={
            50721: (SRATIONAL, CAMERA_FROM_XYZ.ravel().tolist()), 50729: (RATIONAL, [0.4, 0.38])}))
        red, green, blue = CAMERA_FROM_XYZ @ [0.4, 0.38, 0.22]
        np.testing.assert_allclose(frame.meta("red-gain") + frame.meta("blue-gain"),
                                   [green / red, green / blue])

    def test_nothing_is_invented(self):
        frame = self.open(make_dng(noise(12), 12))
        self.assertEqual([frame.meta(name) for name in ("red-gain", "color-matrix", "exposure")], [None] * 3)

    def test_black_by_row(self):
        frame = self.open(make_dng(noise(12), 12, black=60, raw_tags={50716: (SRATIONAL, [1, -2] * 24)}))
        self.assertEqual(frame.meta("black-levels"), [61, 61, 58, 58])

    def test_tags(self):
        for code, name in enumerate(["rotate-0", "flip-rotate-0", "rotate-180", "flip-rotate-180",
                                     "flip-rotate-270",
                                     "rotate-90", "flip-rotate-90", "rotate-270"], 1):
            self.open(make_dng(noise(12), 12, file_tags={274: (SHORT, [code])}))
            self.assertEqual([self.tags.get_string(tag)[1] for tag in ("image-orientation", "device-model")],
                             [name, "One"])


class Streams(Case):
    def write_clip(self, **options):
        self.pictures = [noise(12) for _ in range(3)]
        files = [make_dng(picture, 12, **options) for picture in self.pictures]
        for index, data in enumerate(files):
            Path(f"{index}.dng").write_bytes(data)
        return files

    def assert_clip(self, frames, rate):
        np.testing.assert_array_equal([frame.samples for frame in frames], self.pictures)
        times = [index * Gst.SECOND * rate[1] // rate[0] for index in range(4)]
        self.assertEqual([frame.buffer.pts for frame in frames], times[:3])
        self.assertEqual([frame.buffer.pts + frame.buffer.duration for frame in frames], times[1:])
        self.assertEqual(frames[0].caps.get_fraction("framerate")[1:], rate)

    def test_folder(self):
        files = self.write_clip(file_tags={51044: (SRATIONAL, [(24000, 1001)])})
        Path("1.dng").write_bytes(files[1] + b"appended by some program")
        for line in "! librawdec", DECODEBIN, "caps=image/x-adobe-dng ! librawdec":
            self.assert_clip(self.play("multifilesrc location=%d.dng " + line), (24000, 1001))
        timed = "multifilesrc location=%d.dng caps=image/x-adobe-dng,framerate=50/1 ! librawdec"
        self.assert_clip(self.play(timed), (50, 1))

    def test_bad_file_in_a_folder(self):
        files = self.write_clip()
        for data in files[1][:-100], b"not a raw file" * 50:
            Path("1.dng").write_bytes(data)
            with self.assertRaisesRegex(Refused, "frame 1.*damaged"):
                self.play("multifilesrc location=%d.dng ! librawdec")

    def test_files_end_to_end(self):
        for tags_last in False, True:
            files = self.write_clip(tags_last=tags_last, file_tags={51044: (SRATIONAL, [(25, 1)])})
            Path("take").write_bytes(files[0] + files[1] + bytes(5000) + files[2])
            for line in ("! librawdec", "blocksize=7 ! queue ! librawdec", "blocksize=999999 ! librawdec",
                         DECODEBIN):
                self.assert_clip(self.play("filesrc location=take " + line), (25, 1))
            self.assert_clip(self.play("filesrc location=take ! librawdec", rewind=True)[3:], (25, 1))
        Path("take").write_bytes(files[0] + files[1][2:] + files[2])
        self.assertEqual(len(self.play("filesrc location=take ! librawdec")), 1)
        self.assertIn("skipped", self.warnings[0])

    def test_decodebin_pulls_or_is_pushed_to(self):
        samples = noise(12, (300, 400))
        for line, options in (DECODEBIN, {"tags_last": True}), ("! queue " + DECODEBIN, {"preview": True}):
            frame = self.open(make_dng(samples, 12, **options), "filesrc location=in.dng " + line)
            np.testing.assert_array_equal(frame.samples, samples)

    def test_types(self):
        for tags, wanted in ({}, "image/x-adobe-dng"), ({50706: None}, "image/x-dcraw"):
            for photometric in 32803, 1:
                Path("in.dng").write_bytes(make_dng(noise(16), 16, file_tags=tags,
                                                    raw_tags={262: (SHORT, [photometric])}))
                found = subprocess.check_output(["gst-typefind-1.0", "in.dng"], text=True)
                self.assertIn("image/tiff" if tags and photometric == 1 else wanted, found)

    def test_raw_file_that_is_no_dng(self):
        samples = noise(16, (300, 400))
        data = make_dng(samples, 16, mosaic="gbrg", file_tags={50706: None, 50708: None})
        frame = self.open(data)
        self.assertEqual(frame.format, "gbrg16le")
        np.testing.assert_array_equal(frame.samples, samples)
        self.assertEqual(len(self.play("multifilesrc location=in.dng num-buffers=3 ! librawdec")), 3)
        self.assert_refused(data[:-5000], "cut short")


class Refusals(Case):
    def test_by_name(self):
        for words, options in {
            "X-Trans": {"mosaic": "ggrggb" "ggbggr" "brgrbg" "ggbggr" "ggrggb" "rbgbrg"},
            "4x4": {"mosaic": "rrgg" "rrgg" "ggbb" "ggbb"},
            "RGBG": {"mosaic": "rgbg"},
            "floating-point": {"raw_tags": {339: (SHORT, [3])}},
            "JPEG XL": {"raw_tags": {259: (SHORT, [52546])}},
            "several strips": {"jpeg": True, "strip_rows": 16},
            "lie apart": {"strip_rows": 16, "gap": 2},
            "60000x60000.*limits": {"raw_tags": {256: (LONG, [60000]), 257: (LONG, [60000])}},
        }.items():
            self.assert_refused(make_dng(noise(12), 12, **options), words)
        self.assert_refused(make_dng(noise(16, (48, 64, 3)), 16, mosaic=None), "linear DNG")
        self.assert_refused(make_dng(noise(12, (16, 16)), 12), "16x16.*limits")
        self.assert_refused(b"", "empty")

    def test_uncompressed_tiles_are_right_or_refused(self):
        samples = noise(16)
        try:
            np.testing.assert_array_equal(self.open(make_dng(samples, 16, tile=32)).samples, samples)
        except Refused as refusal:
            self.assertIn("need LibRaw 0.21", str(refusal))

    def test_cut(self):
        for options in {}, {"tags_last": True}, {"jpeg": True, "tile": 32}:
            data = make_dng(noise(12), 12, **options)
            for size in 3, 8, 40, 260, len(data) // 2, len(data) - 2:
                self.assert_refused(data[:size], "damaged")

    def test_damaged_jpeg(self):
        data = make_dng(noise(12), 12, jpeg=True, tile=32)
        last = data.rindex(b"\xff\xd8\xff\xc4")
        for at in last, last + 40, last - 1200:
            self.assert_refused(data[:at] + b"\xff\xd9" * 4 + data[at + 8:], "damaged")


if __name__ == "__main__":
    Gst.init(None)
    skips.main()
