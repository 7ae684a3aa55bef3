"""Deep Bayer between our elements and the stock ones, in every order, depth and byte order."""
import itertools
import unittest
from typing import NamedTuple

import numpy as np

import stock

HEIGHT = 11
WIDTHS = [64, 65, 66, 67]  # each amount of padding
LEVEL = 37
PLAIN = "auto-white-balance=false auto-exposure=false tone-mapping=off transfer=linear"
# bayer2rgb 1.26 makes its own buffers too small, whatever comes before it. videoconvert lends a pool.
BAYER2RGB = "bayer2rgb ! video/x-raw,format=RGBA64_LE ! videoconvert ! video/x-raw,format=ARGB64"
rng = np.random.default_rng(1)


class Format(NamedTuple):
    order: str
    bits: int
    endian: str

    def __str__(self):
        return f"{self.order}{self.bits}{self.endian}"

    def caps(self, width):
        return f"video/x-bayer,format={self},width={width},height={HEIGHT},framerate=30/1"

    def read(self, path, width):
        words = np.fromfile(path, "<u2" if self.endian == "le" else ">u2")
        return words.reshape(-1, width + -width % 4)[:, :width].astype(int)

    def mosaic(self, picture):
        """Of each pixel, the colour that its filter lets through."""
        y, x = np.indices(picture.shape[:2])
        colours = np.array(["rgb".index(letter) for letter in self.order])
        return picture[y, x, colours[y % 2 * 2 + x % 2]].astype(int)


FORMATS = [Format(*parts) for parts in itertools.product(
    ["rggb", "grbg", "gbrg", "bggr"], [10, 12, 14, 16], ["le", "be"])]


def run_all(chain, formats=FORMATS):
    """One process for all the formats. Each writes to a file of its own name."""
    stock.launch(*(f"{chain(bayer)} ! filesink location={bayer}" for bayer in formats))


def read_argb64(path, width):
    return np.fromfile(path, "<u2").reshape(-1, width, 4)[:, :, 1:]


def assert_near(got, expected, tolerance, bayer):
    np.testing.assert_allclose(got, expected, rtol=0, atol=tolerance, err_msg=str(bayer))


class FromStock(unittest.TestCase):
    def test_rgb2bayer_to_filters(self):
        for width in WIDTHS:
            argb = rng.integers(0, 256, (HEIGHT, width, 4), np.uint8)
            argb.tofile("argb")
            run_all(lambda bayer: (
                f"filesrc location=argb blocksize={argb.size} ! video/x-raw,format=ARGB,"
                f"width={width},height={HEIGHT},framerate=30/1 ! rgb2bayer ! {bayer.caps(width)}"
                f" ! rawblacklevel level={LEVEL} ! rawlinearize ! rawshading"))
            for bayer in FORMATS:
                # rgb2bayer widens a code by repeating its bits.
                codes = bayer.mosaic(argb[:, :, 1:]) * 0x101 >> (16 - bayer.bits)
                assert_near(bayer.read(str(bayer), width), np.maximum(codes - LEVEL, 0), 0, bayer)

    def test_videotestsrc_to_rawdevelop(self):
        """A wrong order, depth, byte order or stride would each spoil the one colour."""
        for width in WIDTHS:
            run_all(lambda bayer: (
                "videotestsrc num-buffers=1 pattern=solid-color foreground-color=0xffc87828"
                f" ! {bayer.caps(width)} ! rawbadpixel ! rawdevelop {PLAIN}"
                " ! video/x-raw,format=ARGB64"))
            for bayer in FORMATS:
                assert_near(read_argb64(str(bayer), width) / 0x101,
                            np.full((HEIGHT, width, 3), [0xc8, 0x78, 0x28]), 1, bayer)


class ToStock(unittest.TestCase):
    def check_demosaic(self, bayer, codes):
        """bayer2rgb keeps each pixel's own colour. It mixes up the last columns of an odd width."""
        width = codes.shape[1]
        kept = bayer.mosaic(read_argb64(str(bayer), width)) / (1 << (16 - bayer.bits))
        whole = width - 3 * (width % 2)
        assert_near(kept[:, :whole], codes[:, :whole], 1, bayer)

    def test_filters_to_bayer2rgb(self):
        for width in WIDTHS:
            frames = {bits: rng.integers(LEVEL, 1 << bits, (HEIGHT, width))
                      for bits in (10, 12, 14, 16)}
            for bayer in FORMATS:
                frames[bayer.bits].astype("<u2" if bayer.endian == "le" else ">u2").tofile(
                    f"{bayer}.raw")
            # The rows come unpadded, so the padding that bayer2rgb gets is ours.
            run_all(lambda bayer: (
                f"filesrc location={bayer}.raw ! {bayer.caps(width)} ! rawblacklevel level={LEVEL}"
                f" ! {BAYER2RGB}"))
            for bayer in FORMATS:
                self.check_demosaic(bayer, frames[bayer.bits] - LEVEL)

    def test_rawframeparse_to_bayer2rgb(self):
        formats = [bayer for bayer in FORMATS if (bayer.bits, bayer.endian) == (12, "le")]
        for width in WIDTHS:
            codes = rng.integers(0, 4096, (HEIGHT, width))
            codes.astype("<u2").tofile("raw")
            run_all(lambda bayer: (
                f"filesrc location=raw ! rawframeparse width={width} height={HEIGHT} bit-depth=12"
                f" order={bayer.order} ! {BAYER2RGB}"), formats)
            for bayer in formats:
                self.check_demosaic(bayer, codes)

    def test_source_to_bayer2rgb(self):
        formats = [bayer for bayer in FORMATS if bayer.order == "grbg" and bayer.bits <= 12]
        for width in WIDTHS:
            run_all(lambda bayer: (
                "lm9627src num-buffers=1 is-live=false"
                f" ! video/x-bayer,format={bayer},width={width},height=48 ! tee name=tee-{bayer}"
                f" ! queue ! filesink location={bayer}.raw"
                f" tee-{bayer}. ! queue ! {BAYER2RGB}"), formats)
            for bayer in formats:
                codes = bayer.read(f"{bayer}.raw", width)
                self.assertGreater(len(np.unique(codes)), 10)
                self.check_demosaic(bayer, codes)


if __name__ == "__main__":
    stock.main("bayer2rgb", "rgb2bayer")
