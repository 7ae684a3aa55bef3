"""What other programs make of the files of dngenc."""
import json
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np

import skips
from takes import Failure, noise, run, save

# Linear sRGB
PATCHES = np.array([[0.18, 0.18, 0.18], [0.4, 0.1, 0.05], [0.08, 0.3, 0.1], [0.06, 0.1, 0.35]])
MATRIX = np.array([[1.6, -0.4, -0.2], [-0.3, 1.5, -0.2], [0.0, -0.5, 1.5]])
GAINS = np.array([2.0, 1.0, 1.5])
COLOUR = f"red-gain=2.0,blue-gain=1.5,color-matrix=<{','.join(map(str, MATRIX.flat))}>"
KNEES = np.array([[100, 0], [1100, 1000], [2100, 30000], [4000, 500000]])
CURVE = 'black-level=100.0,breakpoints="' + ",".join(f"{code}:{value}" for code, value in KNEES) + '"'
SIDE = 64  # of a patch; RawTherapee 5.9's default demosaic crashes on 32 rows


def needs(*programs):
    return unittest.skipUnless(all(map(shutil.which, programs)), f"this needs {' and '.join(programs)}")


def output_of(*command):
    return subprocess.run(command, check=True, capture_output=True, timeout=120).stdout


def parse_pnm(data):
    head = re.match(rb"P([56])\s+(\d+)\s+(\d+)\s+65535\s", data)
    return np.frombuffer(data, ">u2", offset=head.end()).reshape(int(head[3]), int(head[2]), -1).squeeze()


def dcraw(path, *options):
    return parse_pnm(output_of("dcraw", "-c", "-4", *options, path))


def libraw(path, *options):
    return parse_pnm(output_of("dcraw_emu", "-Z", "-", "-4", "-c", "0", *options, path))


def rawtherapee(path):
    """Linear sRGB, from 0 to 1."""
    Path("plain.pp3").write_text("[Color Management]\nInputProfile=(camera)\nOutputProfile=RTv4_sRGB\n")
    output_of("rawtherapee-cli", "-q", "-Y", "-o", "out.tif", "-p", "plain.pp3", "-t", "-b16", "-c", path)
    found = tags("out.tif")
    shape, start = (found["ImageHeight"], found["ImageWidth"], 3), int(numbers(found["StripOffsets"])[0])
    coded = np.fromfile("out.tif", "u2", np.prod(shape), offset=start).reshape(shape) / 65535
    return np.where(coded < 0.04045, coded / 12.92, ((coded + 0.055) / 1.055) ** 2.4)


def tags(path):
    return json.loads(output_of("exiftool", "-j", "-n", path))[0]


def numbers(value):
    return [float(word) for word in str(value).split()]


def mosaic(patches, order, left=0, top=0):
    """The share of full scale at each pixel, and its index into R, Gr, Gb, B. Margins are dark."""
    y, x = np.mgrid[:SIDE + top, :SIDE * len(patches) + left]
    site = ["rggb", "grbg", "gbrg", "bggr"].index(order) ^ (x & 1) ^ (y & 1) << 1
    return patches[np.maximum(x - left, 0) // SIDE, (site + 1) // 2] * (x >= left) * (y >= top), site


def centres(picture):
    height, width = picture.shape[:2]
    return picture[height // 2, (width - 3 * SIDE) // 2 + SIDE * np.arange(4)]


def colour_take(order="grbg", left=0, top=0):
    light, site = mosaic(PATCHES @ np.linalg.inv(MATRIX).T / GAINS, order, left, top)
    black = np.array([200, 240, 240, 280])[site]
    return save(f"video/x-bayer,format={order}12le,black-left={left},black-top={top}",
                np.round(black + light * (3800 - 240)).astype("<u2"),
                "black-level=240.0,black-levels=<200.0,240.0,240.0,280.0>,white-level=3800.0,"
                f"exposure=2500.0,{COLOUR}")


def curved_take():
    """Mono and high-aligned, as the cameras' sources give it."""
    light, _ = mosaic(PATCHES[:, [0, 0, 0]], "rggb")
    codes = np.round(np.interp(light * KNEES[-1, 1], KNEES[:, 1], KNEES[:, 0]))
    return save("video/x-raw,format=GRAY16_LE,bpp=16,sensor-bits=12", (codes * 16).astype("<u2"), CURVE)


class Readers(unittest.TestCase):
    @needs("dcraw")
    def test_samples(self):
        for caps, samples, shift in [
                ("video/x-bayer,format=grbg12le", noise(12), 0),
                ("video/x-bayer,format=bggr", noise(8, dtype="u1"), 0),
                ("video/x-bayer,format=rggb16be", noise(16, dtype=">u2"), 0),
                ("video/x-raw,format=GRAY8", noise(8, dtype="u1"), 0),
                ("video/x-raw,format=GRAY16_LE,bpp=16,sensor-bits=10", noise(10) << 6, 6)]:
            with self.subTest(caps):
                np.testing.assert_array_equal(dcraw(save(caps, samples), "-D"), samples >> shift)

    @needs("dcraw", "dcraw_emu")
    def test_levels_and_colour(self):
        for case in ("rggb", 0, 0), ("grbg", 8, 2), ("gbrg", 4, 3), ("bggr", 0, 1):
            path = colour_take(*case)
            for reader in dcraw, libraw:
                with self.subTest(case=case, reader=reader.__name__):
                    np.testing.assert_allclose(centres(reader(path, "-w") / 65535), PATCHES, atol=0.012)

    @needs("dcraw", "dcraw_emu")
    def test_curve(self):
        path = curved_take()
        for reader in dcraw, libraw:
            np.testing.assert_allclose(centres(reader(path) / 65535), PATCHES[:, 0], atol=0.001)

    @needs("rawtherapee-cli", "exiftool")
    def test_rawtherapee(self):
        """Debian 13's version renders blue 4 % above red on the grey patch, and is up to 0.013 off."""
        np.testing.assert_allclose(centres(rawtherapee(colour_take("gbrg", 4, 3))), PATCHES, atol=0.015)
        np.testing.assert_allclose(centres(rawtherapee(curved_take())), PATCHES[:, [0, 0, 0]], atol=0.005)

    @needs("exiftool")
    def test_valid(self):
        for take in colour_take, curved_take, lambda: colour_take("grbg", 8, 2):
            self.assertEqual(output_of("exiftool", "-validate", "-warning", "-a", "-s3", take()), b"OK\n")

    @needs("exiftool")
    def test_areas_exposure_and_orientation(self):
        found = tags(colour_take("gbrg", 4, 3))
        self.assertEqual(numbers(found["ActiveArea"]), [4, 4, 67, 260])
        self.assertEqual(numbers(found["MaskedAreas"]), [0, 0, 3, 260, 3, 0, 67, 4])
        self.assertAlmostEqual(found["ExposureTime"], 0.0025)
        turned = save("video/x-raw,format=GRAY16_LE ! taginject tags=image-orientation=rotate-90", noise(16))
        self.assertEqual(tags(turned)["Orientation"], 6)

    @needs("exiftool")
    def test_without_meta(self):
        """Black comes from the margins, and the balance from a picture that has some contrast."""
        for greys, neutral in ([0.1, 0.2, 0.4, 0.6], 1 / GAINS), ([0.3] * 4, [1, 1, 1]), ([0] * 4, [1, 1, 1]):
            light, _ = mosaic(np.outer(greys, 1 / GAINS), "rggb", left=4)
            codes = np.round(64 + light * 4000).astype("<u2")
            found = tags(save("video/x-bayer,format=rggb12le,black-left=4", codes))
            self.assertEqual((numbers(found["BlackLevel"]), found["WhiteLevel"]), ([64] * 4, 4095))
            np.testing.assert_allclose(numbers(found["AsShotNeutral"]), neutral, atol=0.005)

    @needs("exiftool")
    def test_stale_meta(self):
        line = "video/x-raw,format=GRAY16_LE,black-left=4 ! rawblacklevel pedestal=2560 ! videoconvert"
        flat = np.full((24, 32), 900, "<u2")
        found = tags(save(f"{line} ! video/x-raw,format=GRAY8 ! videocrop left=4", flat))
        self.assertEqual(found["BlackLevel"], 10)
        self.assertNotIn("MaskedAreas", found)

    def test_refusals(self):
        with self.assertRaisesRegex(Failure, "wide linear.*before rawlinearize"):
            save("video/x-linear,format=gray32le,bpp=19", noise(19, dtype="<u4"))
        with self.assertRaisesRegex(Failure, "planar colour.*gdppay"):
            run("videotestsrc num-buffers=1 ! video/x-raw,format=GBR_12LE ! dngenc")
        with self.assertRaisesRegex(Failure, "too short"):
            save("video/x-raw,format=GRAY16_LE", noise(8, dtype="u1"))
        with self.assertRaisesRegex(Failure, "leave nothing"):
            save("video/x-raw,format=GRAY16_LE,black-left=32", noise(16))
        with self.assertRaisesRegex(Failure, "breakpoints in the frame's meta"):
            save("video/x-raw,format=GRAY16_LE", noise(16), "breakpoints=none")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ.update(RT_SETTINGS=f"{folder}/settings", RT_CACHE=f"{folder}/cache", OMP_NUM_THREADS="1")
        skips.main()
