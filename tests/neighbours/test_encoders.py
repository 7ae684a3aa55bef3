"""rawdevelop's YUV, as videoconvert would have made it, and through real encoders and back."""
import subprocess
import unittest
from pathlib import Path

import numpy as np

import stock

WIDTH = 96
# GStreamer's default matrix and chroma siting change above 576 rows.
HEIGHTS = (64, 720)
RGB = "video/x-raw,format=RGB"
CODECS = {
    "jpegenc": "video/x-raw,format=I420,colorimetry=1:4:7:1,chroma-site=jpeg ! jpegenc quality=95 ! jpegdec",
    "vp8enc": "vp8enc max-quantizer=4 deadline=1 ! vp8dec",
    "theoraenc": "theoraenc quality=63 ! theoradec",
    "openh264enc": "openh264enc qp-max=12 ! h264parse ! openh264dec",
}


def develop(height, rest):
    """The bytes that come of a frame with smooth, strong colours."""
    y, x = np.indices((height, WIDTH))
    color = y % 2 + x % 2
    light = (0.55 + 0.4 * np.sin(x / 23 + y / 31 * (color - 1) + 2 * color)) ** 2.2
    codes = (light * 4095).astype(">u2")
    Path("in.pgm").write_bytes(f"P5 {WIDTH} {height} 4095\n".encode() + codes.tobytes())
    # Not stock.launch, which wants silence: OpenH264 prints an error at the end of every stream.
    line = ("gst-launch-1.0 -q filesrc location=in.pgm ! rawframeparse order=rggb framerate=30/1"
            " ! rawdevelop auto-white-balance=false auto-exposure=false tone-mapping=off"
            f" ! {rest} ! filesink location=out")
    subprocess.run(line.split(), check=True, timeout=stock.LIMIT_S)
    return np.fromfile("out", np.uint8).astype(float)


def rms_error(height, codec):
    error = develop(height, f"{codec} ! videoconvert ! {RGB}") - develop(height, RGB)
    return np.sqrt(np.mean(error**2))


class Yuv(unittest.TestCase):
    def test_videoconvert_makes_the_same(self):
        """Within what its own 8-bit arithmetic allows."""
        for height in HEIGHTS:
            for fields in ("NV12", "I420", "YV12", "NV12,colorimetry=bt2020", "I420,colorimetry=smpte240m",
                           "NV12,colorimetry=1:4:7:1,chroma-site=jpeg", "NV12,colorimetry=0:3:5:1"):
                with self.subTest(height=height, fields=fields):
                    caps = f"video/x-raw,format={fields}"
                    error = develop(height, caps) - develop(height, f"{RGB} ! videoconvert ! {caps}")
                    self.assertLessEqual(abs(error).max(), 3)
                    self.assertLess(abs(error).mean(), 1)

    def test_encoders_need_no_converter(self):
        """A wrong matrix would give an error of over 10 codes."""
        for name, codec in CODECS.items():
            if subprocess.run(["gst-inspect-1.0", "--exists", name]).returncode != 0:
                self.assertEqual(name, "openh264enc", "every build of the base and good plugins has this")
                continue
            # Theora knows only the matrix of standard definition.
            for height in HEIGHTS[:1] if name == "theoraenc" else HEIGHTS:
                with self.subTest(name, height=height):
                    direct = rms_error(height, codec)
                    converted = rms_error(height, f"{RGB} ! videoconvert ! {codec}")
                    self.assertLess(direct, min(converted + 0.2, 7))


if __name__ == "__main__":
    stock.main()
