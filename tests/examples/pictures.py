"""Runs the example scripts, and reads the PNG files that they write."""
import os
import struct
import subprocess
import unittest
from pathlib import Path

import numpy as np

SOURCE = Path(os.environ["TEST_SOURCE_DIR"])
DATA = Path(os.environ["TEST_SHARED_DIR"]) / "data"
needs_data = unittest.skipUnless(DATA.is_dir(), "the shared data folder is absent")


def run_example(script, folder, *arguments):
    headless = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    return subprocess.run([SOURCE / "examples" / script, *arguments], text=True, capture_output=True,
                          env={**headless, "OUT_DIR": str(folder)}, timeout=300)


def read_png(path):
    """Rows, columns, RGB, from 0 to 255."""
    width, height = struct.unpack(">II", Path(path).read_bytes()[16:24])
    with open(path, "rb") as file:
        data = subprocess.run("gst-launch-1.0 -q fdsrc ! pngdec ! videoconvert ! video/x-raw,format=RGBx"
                              " ! fdsink".split(), stdin=file, capture_output=True, check=True).stdout
    return np.frombuffer(data, np.uint8).reshape(height, width, 4)[..., :3].astype(float)
