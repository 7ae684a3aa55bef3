"""The filters behind stock v4l2src, as in examples/record.sh. v4l2-ctl gives the uncorrected frame."""
import array
from pathlib import Path

from devices import run

PLUGINS = ("/usr/lib/x86_64-linux-gnu/gstreamer-1.0/libgstvideo4linux2.so",
           "/project/build/gst/filters/libgstrawfilters.so")


def correct(vivid, caps, level):
    """In a process of its own: a stopped v4l2src can keep a descriptor, and so the module, in use."""
    line = (f"v4l2src device={vivid.path} num-buffers=1 ! {caps},width=648,height=488"
            f" ! rawblacklevel level={level} ! rawbadpixel ! filesink location=/tmp/corrected")
    run("gst-launch-1.0", "-q", f"--gst-plugin-load={','.join(PLUGINS)}", *line.split())
    return Path("/tmp/corrected").read_bytes()


def check(vivid, fourcc, caps, kind, level):
    raw = array.array(kind, vivid.grab(fourcc, 648 * array.array(kind).itemsize))
    got = array.array(kind, correct(vivid, caps, level))
    assert list(got[::7]) == [max(code - level, 0) for code in raw[::7]], fourcc


def test_grey(vivid):
    check(vivid, "GREY", "video/x-raw,format=GRAY8", "B", 16)
    check(vivid, "Y16 ", "video/x-raw,format=GRAY16_LE", "H", 1000)
