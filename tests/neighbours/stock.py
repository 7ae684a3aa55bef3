"""Runs our elements beside stock ones, most of which came with GStreamer 1.24."""
import os
import subprocess
import sys
import tempfile

import skips

LIMIT_S = 20
os.environ["G_DEBUG"] = "fatal-warnings"


def launch(*chains):
    done = subprocess.run(["gst-launch-1.0", "-q", *" ".join(chains).split()], text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=LIMIT_S)
    assert (done.returncode, done.stdout) == (0, ""), f"{chains[0]}: {done.returncode} {done.stdout}"


def main(*elements):
    """Runs the tests in a scratch folder, or skips them in the way that meson counts."""
    for element in elements:
        probe = ["gst-inspect-1.0", "--exists", "--atleast-version=1.24", element]
        if subprocess.run(probe).returncode != 0:
            print(f"This needs {element} of GStreamer 1.24 or later: run tests/debian13/run.sh")
            sys.exit(77)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        skips.main()
