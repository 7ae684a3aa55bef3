"""References as TIFF and DNG (written by tifffile), resampled tables, and tuning files."""
import json
import os
import sys
import tempfile
import unittest
from pathlib import Path

import skips

try:
    import gi
    import numpy as np
    import tifffile
except ImportError as missing:
    print(missing)
    sys.exit(skips.EXIT_SKIPPED)
gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

LIBRARIES = sys.argv[1:]
TUNING = Path(os.environ.get("TEST_SHARED_DIR", "../shared")).resolve() / "data/tuning"
del sys.argv[1:]
MONO = "video/x-raw,format=GRAY16_LE,bpp=12"
BAYER = "video/x-bayer,format=rggb12le"
PLANAR = "video/x-raw,format=GBR_12LE"
BOTH = ("rawblacklevel dark-frame", "rawshading dark-file")
RANDOM = np.random.default_rng(1)


def needs(*names):
    return unittest.skipUnless(set(names) <= set(LIBRARIES), f"built without one of {names}")


class Refused(Exception):
    pass


def run(line, frame, caps=MONO):
    """Planar frames go in and come out as (R, G, B), each a plane."""
    height, width = frame.shape[-2:]
    pipeline = Gst.parse_launch(f"appsrc name=in caps={caps},width={width},height={height},framerate=1/1 "
                                f"! {line} ! appsink name=out sync=false")
    stored = frame[[1, 2, 0]] if frame.ndim == 3 else frame
    data = stored.round().astype("<u2").tobytes()
    pipeline.get_by_name("in").emit("push-buffer", Gst.Buffer.new_wrapped(data))
    pipeline.set_state(Gst.State.PAUSED)
    try:
        message = pipeline.get_bus().timed_pop_filtered(
            60 * Gst.SECOND, Gst.MessageType.ERROR | Gst.MessageType.ASYNC_DONE)
        if message.type == Gst.MessageType.ERROR:
            raise Refused(message.parse_error()[0].message)
        buffer = pipeline.get_by_name("out").emit("pull-preroll").get_buffer()
        out = np.frombuffer(buffer.extract_dup(0, buffer.get_size()), "<u2")
        out = out.reshape(frame.shape).astype(float)
        return out[[2, 0, 1]] if frame.ndim == 3 else out
    finally:
        pipeline.set_state(Gst.State.NULL)


def falloff(height, width, depth=0.9):
    """Off centre, so that a mirrored or shifted table shows."""
    y, x = (np.mgrid[:height, :width] + 0.5) / np.array([height, width])[:, None, None]
    return 1 - depth * ((x - 0.45)**2 + (y - 0.55)**2)


def colors(height, width):
    return np.array([top * falloff(height, width, depth)
                     for top, depth in ((0.6, 1.1), (1, 0.8), (0.7, 0.4))])


def mosaic(planes):
    out = planes[1].copy()
    out[::2, ::2], out[1::2, 1::2] = planes[0, ::2, ::2], planes[2, 1::2, 1::2]
    return out


def write_pnm(name, picture):
    height, width = picture.shape[-2:]
    pixels = np.moveaxis(picture, 0, -1) if picture.ndim == 3 else picture
    Path(name).write_bytes(b"P%d\n%d %d\n4095\n" % (3 + picture.ndim, width, height)
                           + pixels.round().astype(">u2").tobytes())


def write_dng(name, picture, black=256, white=4095, pattern=(0, 1, 1, 2), area=None, table=()):
    tags = [(50706, "B", 4, (1, 4, 0, 0)), (50708, "s", 0, "Test"), (33421, "H", 2, (2, 2)),
            (33422, "B", 4, pattern), (50714, "H", 1, black), (50717, "H", 1, white)]
    if table:
        tags.append((50712, "H", len(table), table))
    tifffile.imwrite(name, picture.round().astype("u2"), photometric="cfa", metadata=None, subfiletype=0,
                     extratags=tags + ([(50829, "I", 4, area)] if area else []))


class Case(unittest.TestCase):
    def assert_near(self, got, expected, codes=0):
        self.assertLessEqual(np.abs(got - expected).max(), codes)

    def assert_refused(self, pattern, *arguments):
        with self.assertRaisesRegex(Refused, pattern):
            run(*arguments)


class Files(Case):
    dark = RANDOM.integers(60, 70, (40, 56)).astype("u2")

    def assert_subtracted(self, name, caps=MONO, dark=dark):
        for element in BOTH:
            mode = " mode=pixel" * ("shading" in element)
            self.assert_near(run(f"{element}={name}{mode}", dark + 500, caps), 500)

    @needs("libtiff")
    def test_tiff_layouts(self):
        for options in ({}, {"byteorder": ">"}, {"rowsperstrip": 7}, {"tile": (16, 32)}, {"bigtiff": True},
                        {"compression": "zlib", "predictor": True, "tile": (16, 16), "byteorder": ">"}):
            with self.subTest(options):
                tifffile.imwrite("no-suffix", self.dark, **options)
                self.assert_subtracted("no-suffix")

    @needs("libtiff")
    def test_rgb_tiff(self):
        dark = np.array([self.dark, self.dark + 20, self.dark + 50])
        tifffile.imwrite("planes.tif", dark, photometric="rgb", planarconfig="separate")
        tifffile.imwrite("pixels.tif", np.moveaxis(dark, 0, -1), photometric="rgb", tile=(16, 16))
        tifffile.imwrite("alpha.tif", np.dstack([*dark, dark[0]]), photometric="rgb")
        for name in ("planes.tif", "pixels.tif", "alpha.tif"):
            self.assert_subtracted(name, PLANAR, dark)

    @needs("libtiff")
    def test_codes_in_the_high_bits(self):
        for dark in (self.dark, self.dark + 3000):
            for stored in (dark << 4, (dark * (65535 / 4095)).round().astype("u2")):
                tifffile.imwrite("high.tif", stored)
                self.assert_subtracted("high.tif", dark=dark)
        even = np.full_like(self.dark, 256)
        tifffile.imwrite("even.tif", even)
        self.assert_subtracted("even.tif", dark=even)

    @needs("libtiff")
    def test_bad_files_are_refused_quietly(self):
        tifffile.imwrite("float", self.dark.astype("f4"))
        tifffile.imwrite("bytes", self.dark.astype("u1"))
        tifffile.imwrite("deep", self.dark + 9000)
        tifffile.imwrite("wide", np.zeros((1, 70000), "u2"))
        tifffile.imwrite("whole", self.dark, compression="zlib")
        whole = Path("whole").read_bytes()
        Path("cut").write_bytes(whole[:-300])
        Path("head").write_bytes(whole[:20])
        with tifffile.TiffFile("whole") as tiff:
            start = tiff.pages[0].dataoffsets[0]
        Path("damaged").write_bytes(whole[:start] + bytes(20) + whole[start + 20:])
        Path("png").write_bytes(b"\x89PNG\r\n\x1a\n")
        causes = dict(float="floating", bytes="8-bit", deep="no 12-bit", wide="limit", cut="cut short",
                      head="cut short", damaged="or damaged", png="TIFF or DNG")
        with tempfile.TemporaryFile() as log:
            stderr = os.dup(2)
            os.dup2(log.fileno(), 2)
            try:
                for name, pattern in causes.items():
                    for element in BOTH:
                        self.assert_refused(f"{element.split()[1]}: {name}.*{pattern}",
                                            f"{element}={name}", self.dark)
            finally:
                os.dup2(stderr, 2)
            log.seek(0)
            self.assertEqual(log.read(), b"")

    if "libtiff" not in LIBRARIES:
        def test_without_libtiff(self):
            tifffile.imwrite("dark.tif", self.dark)
            self.assert_refused("no libtiff", "rawshading dark-file=dark.tif", self.dark)

    @needs("libraw")
    def test_dark_dng(self):
        write_dng("dark.dng", self.dark, black=64)
        self.assert_subtracted("dark.dng", BAYER)
        write_dng("high.dng", self.dark << 4, black=1024, white=65535)
        self.assert_subtracted("high.dng", BAYER)
        bordered = np.pad(self.dark, ((2, 0), (8, 0)), constant_values=64)
        write_dng("borders.dng", bordered, black=64, area=(2, 8, 42, 64))
        self.assert_subtracted("borders.dng", BAYER)
        self.assert_subtracted("borders.dng", BAYER, bordered)
        write_dng("turned.dng", self.dark, pattern=(2, 1, 1, 0))
        Path("cut.dng").write_bytes(Path("dark.dng").read_bytes()[:-500])
        for element in BOTH:
            self.assert_refused("BGGR.*RGGB", f"{element}=turned.dng", self.dark, BAYER)
            self.assert_refused("cut.dng.*cut", f"{element}=cut.dng", self.dark, BAYER)

    @needs("libraw")
    def test_dng_with_a_curve_serves_frames_before_and_after_it(self):
        write_dng("curve.dng", self.dark, black=192, white=12285, table=tuple(range(0, 12288, 3)))
        self.assert_subtracted("curve.dng", BAYER)
        self.assert_subtracted("curve.dng", "video/x-bayer,format=rggb14le", 3 * self.dark)

    @needs("libraw")
    def test_white_dng_brings_its_black_level(self):
        light = falloff(40, 56)
        write_dng("white.dng", 256 + 3000 * light)
        for before in ("", "rawblacklevel level=256 ! "):
            out = run(before + "rawshading white-file=white.dng target=3000", 256 + 1000 * light, BAYER)
            self.assert_near(out, 1000, 1.5)


class Resample(Case):
    LINE = "rawshading white-file=white resample=true target=3000 "

    def test_every_kind_to_the_corners(self):
        small, large = 3000 * colors(24, 32), 2000 * colors(240, 320)
        for table, frame, caps in ((small[1], large[1], MONO), (mosaic(small), mosaic(large), BAYER),
                                   (small, mosaic(large), BAYER), (small, large, PLANAR),
                                   (small[1], large[[1, 1, 1]], PLANAR),
                                   (3000 * falloff(13, 17, 0.8), large[1], BAYER)):
            with self.subTest(caps=caps, table=table.shape):
                write_pnm("white", table)
                self.assert_near(run(self.LINE + "mode=pixel", frame, caps), 2000, 10)

    def test_columns(self):
        write_pnm("white", 3000 * colors(1, 20))
        self.assert_near(run(self.LINE, 2000 * colors(1, 200).repeat(6, 1), PLANAR), 2000, 4)

    def test_table_covers_the_picture_inside_the_margins(self):
        write_pnm("white", 3000 * falloff(12, 16))
        frame = np.pad(2000 * falloff(60, 80), ((6, 0), (20, 0)))
        self.assert_near(run(self.LINE, frame, MONO + ",black-left=20,black-top=6")[6:, 20:], 2000, 4)

    def test_no_pixel_is_taken_for_dead(self):
        table = np.full((12, 16), 3000)
        table[6, 8] = 300
        write_pnm("white", table)
        frame = np.full((24, 32), 500)
        frame[12:14, 16:18] = 0
        self.assert_near(run(self.LINE + "dead-threshold=0.9", frame)[12:14, 16:18], 0)

    def test_size_error_names_the_property(self):
        for shape in ((12, 16), (12, 32)):
            write_pnm("white", np.full(shape, 3000))
            self.assert_refused("resample=true", "rawshading white-file=white", np.zeros((24, 32)))


@needs("json-glib")
@unittest.skipUnless(TUNING.is_dir(), "no shared data")
class Tuning(Case):
    def expected_gains(self, path, shape, kelvin):
        alsc = next(a["rpi.alsc"] for a in json.loads(path.read_text())["algorithms"] if "rpi.alsc" in a)
        green = 1 + (np.array(alsc["luminance_lut"]) - 1) * alsc["luminance_strength"]
        red, blue = (green * [np.interp(kelvin, [c["ct"] for c in alsc[key]], cell)
                              for cell in zip(*(c["table"] for c in alsc[key]))]
                     for key in ("calibrations_Cr", "calibrations_Cb"))
        return np.array([gains.reshape(shape) / gains.min() for gains in (red, green, blue)])

    def test_gains_at_the_cells_centres(self):
        """With cells of 5x5 pixels, a pixel lies at each centre. The files' black is 256 of 4095."""
        for name, shape in (("vc4", (12, 16)), ("pisp", (32, 32))):
            path, frame = TUNING / f"imx219_{name}.json", np.full(5 * np.array(shape), 1256)
            for setting, kelvin in ((0, 4500), (2000, 2000), (3400, 3400), (9000, 9000)):
                line = f"rawshading tuning-file={path} color-temperature={setting}"
                gains = 1000 * self.expected_gains(path, shape, kelvin)
                self.assert_near(run(line, frame, BAYER)[2::5, 2::5], mosaic(gains), 0.6)
            self.assert_near(run(line, frame)[2::5, 2::5], gains[1], 0.6)
            self.assert_near(run(line, np.array([frame] * 3), PLANAR)[:, 2::5, 2::5], gains, 0.6)
            for other in (f"rawblacklevel level=756 ! {line}", f"{line} black-level=756"):
                self.assert_near(run(other, frame)[2::5, 2::5], gains[1] / 2, 0.6)

    def test_white_file_goes_first(self):
        write_pnm("white", np.full((24, 32), 3000))
        line = f"rawshading tuning-file={TUNING}/imx219_vc4.json white-file=white"
        self.assert_near(run(line, np.full((24, 32), 1000)), 1000)

    def test_file_without_tables_and_missing_file(self):
        Path("bare.json").write_text(
            '{"version": 2.0, "algorithms": [{"rpi.black_level": {"black_level": 4096}}]}')
        self.assert_near(run("rawshading tuning-file=bare.json", np.full((4, 4), 1000)), 1000)
        self.assert_refused("tuning-file: .*none.json", "rawshading tuning-file=none.json", np.zeros((4, 4)))


if __name__ == "__main__":
    Gst.init(None)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        skips.main()
