"""Runs the example programs, and says what a test needs."""
import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np

SCRIPTS = Path(os.environ["TEST_SOURCE_DIR"]) / "examples"
PROGRAMS = Path(os.environ["TEST_BUILD_DIR"]) / "examples"
LIMIT_S = 120


def attempt(*command):
    return subprocess.run([str(word) for word in command], capture_output=True, timeout=LIMIT_S)


def run(*command):
    done = attempt(*command)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def launch(line, *more):
    return run("gst-launch-1.0", "-q", *line.split(), *more)


def printed_pipeline(start):
    """The launch line of docs/embedding.md that begins so."""
    text = (SCRIPTS.parent / "docs/embedding.md").read_text().replace("\\\n", " ")
    return " ".join(re.search(rf"^gst-launch-1\.0 ({start}.*?)&?$", text, re.M)[1].split())


def find_lack(what, *probe):
    """Why a test cannot run, if the probe fails. CI installs everything, so there that is an error."""
    try:
        if attempt(*probe).returncode == 0:
            return None
    except FileNotFoundError:
        pass
    reason = f"{what} is missing: run ./bootstrap examples"
    if os.environ.get("CI") == "true":
        sys.exit(reason)
    return reason


def require(what, *probe):
    """Skips the whole program, in the way that meson counts."""
    if reason := find_lack(what, *probe):
        print(reason)
        sys.exit(77)


def read_pgm(path):
    magic, size, top, data = path.read_bytes().split(b"\n", 3)
    assert magic == b"P5"
    width, height = map(int, size.split())
    return np.frombuffer(data, ">u2" if int(top) > 255 else "u1").reshape(height, width)


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
