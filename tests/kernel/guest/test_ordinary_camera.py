"""The filters behind stock v4l2src, as in examples/record.sh. v4l2-ctl gives the uncorrected frame."""
import array

from pipeline import PATIENCE_S, Gst, get_bytes


def correct(vivid, caps, level):
    Gst.Plugin.load_file("/usr/lib/x86_64-linux-gnu/gstreamer-1.0/libgstvideo4linux2.so")
    Gst.Plugin.load_file("/project/build/gst/filters/libgstrawfilters.so")
    pipeline = Gst.parse_launch(
        f"v4l2src device={vivid.path} num-buffers=1 ! {caps},width=648,height=488"
        f" ! rawblacklevel level={level} ! rawbadpixel ! appsink name=sink sync=false")
    pipeline.set_state(Gst.State.PLAYING)
    try:
        sample = pipeline.get_by_name("sink").emit("try-pull-sample", PATIENCE_S * Gst.SECOND)
        assert sample, pipeline.get_bus().pop_filtered(Gst.MessageType.ERROR).parse_error()
        return get_bytes(sample.get_buffer())
    finally:
        pipeline.set_state(Gst.State.NULL)


def check(vivid, fourcc, caps, kind, level):
    raw = array.array(kind, vivid.grab(fourcc, 648 * array.array(kind).itemsize))
    got = array.array(kind, correct(vivid, caps, level))
    assert list(got[::7]) == [max(code - level, 0) for code in raw[::7]], fourcc


def test_grey(vivid):
    check(vivid, "GREY", "video/x-raw,format=GRAY8", "B", 16)
    check(vivid, "Y16 ", "video/x-raw,format=GRAY16_LE", "H", 1000)
