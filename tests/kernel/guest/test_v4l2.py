"""The expected pixels are those that v4l2-ctl captures from the same still picture."""
import array
import os

from devices import run_backend_test, unprivileged
from pipeline import LOW_12, Source, get_backing_file, get_bytes

ROW_BYTES = 648 * 2


def check_same_and_not_copied(vivid, fourcc, row_bytes, *source):
    expected = vivid.grab(fourcc, row_bytes)
    vivid.ctl("--set-fmt-video=width=320,height=240,pixelformat=YUYV")
    playing = Source(*source)
    buffer = playing.pull()
    assert get_bytes(buffer) == expected, fourcc
    assert f"'{fourcc}'" in vivid.ctl("--get-fmt-video")
    assert get_backing_file(buffer) == vivid.path, f"{fourcc} was copied"
    playing.stop()


def test_grey_formats(i2c, vivid):
    check_same_and_not_copied(vivid, "Y12 ", ROW_BYTES, "", LOW_12)
    check_same_and_not_copied(vivid, "GREY", 648, "", "video/x-raw,format=GRAY8")
    check_same_and_not_copied(vivid, "Y10 ", ROW_BYTES, "", "video/x-raw,format=GRAY16_LE,bpp=10")


def test_bayer_formats(i2c, vivid):
    for fourcc, row_bytes, name in ("GRBG", 648, "grbg"), ("BA12", ROW_BYTES, "grbg12le"):
        check_same_and_not_copied(
            vivid, fourcc, row_bytes, "", f"video/x-bayer,format={name}", "lm9627src")


def test_multiplanar(i2c, vivid_multiplanar):
    check_same_and_not_copied(vivid_multiplanar, "Y12 ", ROW_BYTES)


def check_padded_rows(vivid):
    stride = ROW_BYTES + 112
    padded = vivid.grab("Y12 ", stride)
    expected = b"".join(padded[y * stride:][:ROW_BYTES] for y in range(488))
    assert get_bytes(Source().pull()) == expected
    assert str(stride) in vivid.ctl("--get-fmt-video")


def test_padded_rows(i2c, vivid):
    check_padded_rows(vivid)


def test_padded_rows_multiplanar(i2c, vivid_multiplanar):
    check_padded_rows(vivid_multiplanar)


def test_low_aligned_device_to_full_scale(i2c, vivid):
    codes = array.array("H", vivid.grab("Y12 ", ROW_BYTES))
    got = array.array("H", get_bytes(Source(caps="video/x-raw,format=GRAY16_LE").pull()))
    assert [sample >> 4 for sample in got[::7]] == list(codes[::7])


def test_high_aligned_device(i2c, vivid):
    words = array.array("H", vivid.grab("Y16 ", ROW_BYTES))
    got = array.array("H", get_bytes(Source("device-alignment=high").pull()))
    assert list(got[::7]) == [word >> 4 for word in words[::7]]


def test_a_consumer_that_keeps_frames(i2c, vivid):
    expected = vivid.grab("Y12 ", ROW_BYTES)
    source = Source()
    kept = [source.pull() for _ in range(20)]
    source.stop()
    assert all(get_bytes(buffer) == expected for buffer in kept)
    assert get_backing_file(kept[-1]) != vivid.path


def test_wider_container(vivid):
    run_backend_test("/v4l2/containers")


def test_times_and_sequence(vivid):
    run_backend_test("/v4l2/times")


def test_buffers_outlive_the_capture(vivid):
    run_backend_test("/v4l2/lifetime")


def test_alternate_fields(vivid):
    for standard in "pal", "ntsc":  # top field first, and bottom field first
        vivid.ctl("--set-input=1", f"--set-standard={standard}")
        run_backend_test("/v4l2/fields")


def test_size_refused(i2c, vivid):
    Source(caps=LOW_12 + ",width=64,height=8").expect_error(
        "SETTINGS", "device:", "64x8 Y12", "it offered ")


def test_bad_nodes(i2c, vivid):
    Source("device=/dev/video9").expect_error("NOT_FOUND", "device:", "/dev/video9")
    Source("sync-word=ff00").expect_error("SETTINGS", "sync-word:", "V4L2")
    os.chmod(i2c.path, 0o666)
    with unprivileged():
        Source().expect_error("NOT_AUTHORIZED", "device:", "video")


def test_busy(i2c, vivid):
    Source().pull()
    Source().expect_error("BUSY", "device:", "another program")
