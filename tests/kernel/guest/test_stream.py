"""A source on a byte stream. It is here because a real device needs a real bus."""
import os
import threading
from pathlib import Path

from pipeline import LOW_12, Gst, Source, get_bytes, wait_for

CAPS = LOW_12 + ",width=64,height=16"
SYNC = bytes.fromhex("ffff00a5")


def frame(number):
    return b"".join((number * 100 + i).to_bytes(2, "little") for i in range(64 * 16))


def test_file_plays_to_its_end(i2c):
    Path("frames.raw").write_bytes(b"".join(frame(n) for n in range(5)))
    source = Source("device=frames.raw is-live=false", CAPS)
    buffers = [source.pull() for _ in range(5)]
    assert [get_bytes(buffer) for buffer in buffers] == [frame(n) for n in range(5)]
    assert abs(buffers[4].pts - buffers[0].pts - 4e9 / 30) < 2e5
    wait_for(lambda: source.posted(Gst.MessageType.EOS))


def test_torn_frame_gives_discont(i2c):
    Path("torn.raw").write_bytes(SYNC + frame(0) + SYNC + frame(1)[:999] + SYNC + frame(2))
    source = Source(f"device=torn.raw sync-word={SYNC.hex()}", CAPS)
    first, second = source.pull(), source.pull()
    assert get_bytes(second) == frame(2) and second.offset == first.offset + 2
    assert second.has_flags(Gst.BufferFlags.DISCONT) and source.posted(Gst.MessageType.QOS)


def write_once(path, data):
    threading.Thread(target=Path(path).write_bytes, args=[data], daemon=True).start()


def test_writer_goes_away(i2c):
    os.mkfifo("once")
    write_once("once", frame(0))
    Source("device=once", CAPS).expect_error("READ", "device:", "writer")


def test_writer_comes_back(i2c):
    os.mkfifo("twice")
    source = Source("device=twice reconnect=true", CAPS)
    write_once("twice", frame(0))
    assert get_bytes(source.pull()) == frame(0)
    wait_for(lambda: source.posted(Gst.MessageType.WARNING))
    write_once("twice", frame(1))
    assert get_bytes(source.pull_until_discont()) == frame(1)


def test_controls_change_in_an_unpaced_file(i2c):
    """The file's times run minutes ahead of the clock, which must not hold the driver up."""
    Path("long.raw").write_bytes(frame(0) * 400)
    source = Source("device=long.raw is-live=false", CAPS + ",framerate=1/1", "kac9617src")
    for number in range(400):
        source.pull()
        if number == 200:
            source.element.set_property("exposure", 100000)
    assert i2c.dump()[0x14]
