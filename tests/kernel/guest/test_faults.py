"""Each of vivid's faults ends in recovery, or in an error that says what happened."""
import contextlib

from devices import run_backend_test
from pipeline import Gst, Source, get_bytes, wait_for

START_FAULTS = {
    "inject_vidioc_reqbufs_error": "allocate buffers",
    "inject_vidioc_qbuf_error": "queue a buffer",
    "inject_vidioc_streamon_error": "start streaming",
}


def play(properties=""):
    source = Source(properties, sink="drop=true")
    for _ in range(3):
        source.pull()
    return source


def disconnect(vivid):
    with contextlib.suppress(AssertionError):  # v4l2-ctl loses the device too
        vivid.set("disconnect=1")


def check_loss_is_reported(source, n_frames):
    """DISCONT marks just the frames after a gap, and the QoS messages count every gap."""
    frames = [(buffer.offset, buffer.has_flags(Gst.BufferFlags.DISCONT), buffer.pts)
              for buffer in (source.pull() for _ in range(n_frames))]
    lost = 0
    for (before, _, earlier), (number, discont, pts) in zip(frames, frames[1:]):
        assert discont == (number > before + 1) and pts > earlier, frames
        lost += number - before - 1
    reported = source.posted(Gst.MessageType.QOS)[-1].parse_qos_stats().dropped
    assert 0 < lost <= reported, (lost, reported)


def test_dropped_buffers(i2c, vivid):
    vivid.set("percentage_of_dropped_buffers=50")
    check_loss_is_reported(Source(), 30)


def test_error_flag_loses_the_frame(vivid):
    run_backend_test("/v4l2/error-flag")


def test_error_flag_while_playing(i2c, vivid):
    source = Source()
    source.pull()
    vivid.set("inject_v4l2_buf_flag_error=1")
    check_loss_is_reported(source, 30)


def test_only_lost_frames_time_out(i2c, vivid):
    vivid.set("percentage_of_dropped_buffers=100")
    Source("timeout=500").expect_error("READ", "timeout:", "500 ms")


def test_at_start(i2c, vivid):
    for fault, words in START_FAULTS.items():
        vivid.set(f"{fault}=1")
        Source().expect_error("READ", "device:", words)
    Source().pull()


def test_at_start_with_reconnect(i2c, vivid):
    for fault, words in START_FAULTS.items():
        vivid.set(f"{fault}=1")
        source = Source("reconnect=true")
        wait_for(lambda: source.errors() or source.try_pull())
        if source.errors():
            source.expect_error("READ", "device:", words)
        else:
            source.stop()


def test_one_refused_buffer_is_queued_again(i2c, vivid):
    source = play()
    vivid.set("inject_vidioc_qbuf_error=1")
    for _ in range(30):
        source.pull()
    assert not source.errors()


def test_fatal_error(i2c, vivid):
    source = play()
    vivid.set("inject_fatal_streaming_error=1")
    source.expect_error("READ", "device:", "deliver a frame", "dmesg")


def test_disconnect(i2c, vivid):
    source = play()
    disconnect(vivid)
    source.expect_error("READ", "device:", "gone away", "reconnect")
    Source().pull()


def check_reconnection(i2c, vivid, cause_fault):
    expected = vivid.grab("Y12 ", 648 * 2)
    source = Source("reconnect=true gain=5.6", sink="drop=true")
    kept = source.pull()  # as a sink keeps its last frame
    i2c.poke(0x19, 0)  # the chip forgets its gain
    cause_fault()
    wait_for(lambda: i2c.dump()[0x19] == 63)
    frames = [source.pull() for _ in range(5)]
    assert frames[-1].pts > kept.pts and frames[-1].offset > kept.offset
    assert get_bytes(frames[-1]) == get_bytes(kept) == expected
    assert not source.errors()


def test_fatal_error_with_reconnect(i2c, vivid):
    check_reconnection(i2c, vivid, lambda: vivid.set("inject_fatal_streaming_error=1"))


def test_disconnect_with_reconnect(i2c, vivid):
    check_reconnection(i2c, vivid, lambda: disconnect(vivid))
