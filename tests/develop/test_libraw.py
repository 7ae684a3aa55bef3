"""A real camera's DNG through librawdec and rawdevelop, beside LibRaw's own rendering."""
import io
import os
import shutil
import subprocess
import unittest
from pathlib import Path

import gi
import numpy as np

import skips

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

try:
    from skimage.color import deltaE_ciede2000, rgb2lab
except ImportError:
    rgb2lab = None

CANON = Path(os.environ["TEST_SHARED_DIR"]) / "data/canon550d_chart.dng"
BLOCK = 4


def develop(properties):
    pipeline = Gst.parse_launch("filesrc name=file ! librawdec ! rawblacklevel crop=true"
                                f" ! rawdevelop {properties}"
                                " ! video/x-raw,format=RGBA ! appsink name=sink")
    pipeline.get_by_name("file").set_property("location", str(CANON))
    pipeline.set_state(Gst.State.PLAYING)
    sample = pipeline.get_by_name("sink").emit("try-pull-sample", 60 * Gst.SECOND)
    pipeline.set_state(Gst.State.NULL)
    data = sample.get_buffer().extract_dup(0, sample.get_buffer().get_size())
    height = sample.get_caps().get_structure(0).get_value("height")
    return np.frombuffer(data, "u1").reshape(height, -1, 4)[..., :3]


def render_with_libraw():
    """As-shot balance, no brightening, the file's white level, and the sRGB curve."""
    ppm = io.BytesIO(subprocess.run(["dcraw_emu", "-w", "-W", "-c", "0", "-o", "1", "-g", "2.4", "12.92",
                                     "-t", "0",
                                     "-Z", "-", CANON], check=True, capture_output=True).stdout)
    _, size, _ = ppm.readline(), ppm.readline(), ppm.readline()
    width, height = map(int, size.split())
    return np.frombuffer(ppm.read(), "u1").reshape(height, width, 3)


def lab_of_blocks(rgb):
    """Means of small blocks, since two demosaics make different noise."""
    rows, columns = rgb.shape[0] // BLOCK, rgb.shape[1] // BLOCK
    blocks = rgb[:rows * BLOCK, :columns * BLOCK].reshape(rows, BLOCK, columns, BLOCK, 3)
    return rgb2lab(blocks.mean((1, 3)) / 255)


@unittest.skipUnless(CANON.exists() and shutil.which("dcraw_emu") and rgb2lab,
                     "needs the shared data, dcraw_emu and scikit-image")
class Canon(unittest.TestCase):
    def test_as_shot_matches_libraw(self):
        ours = develop("as-shot-balance=true auto-exposure=false tone-mapping=off")
        theirs = render_with_libraw()
        self.assertEqual(ours.shape, theirs.shape)
        error = deltaE_ciede2000(lab_of_blocks(ours), lab_of_blocks(theirs)).mean()
        print(f"mean CIEDE2000 {error:.2f}")
        self.assertLess(error, 2)


if __name__ == "__main__":
    Gst.init(None)
    skips.main()
