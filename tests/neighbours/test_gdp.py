"""After stock gdppay and gdpdepay, every frame has the meta that it had before."""
import os
import struct
import time
import unittest
from pathlib import Path

import stock  # before GLib is loaded, which reads G_DEBUG only then

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

Gst.init(None)

HDR = "kac9617src @preset=hdr optical-black=true chip-black-level=false is-live=false"
CAMERA = f"{HDR} auto-exposure=true"
DEVELOP = "rawblacklevel crop=true ! rawbadpixel ! rawlinearize ! rawdevelop"
# Any element of ours will do, wherever it is.
RECEIVER = "gdpdepay ! identity name=tap ! rawbadpixel ! fakesink sync=false"
HEADER_BYTES = 62


def describe(buffer):
    metas = (buffer.get_custom_meta(name) for name in ("ImagerFrameMeta", "ImagerFormatStamp"))
    return buffer.offset, *(meta and meta.get_structure().to_string() for meta in metas)


def split_packets(data):
    packets = []
    while data:
        size = HEADER_BYTES + struct.unpack_from(">I", data, 6)[0]
        packets.append(data[:size])
        data = data[size:]
    return packets


def is_frame_event(packet):
    return packet[HEADER_BYTES:].startswith(b"ImagerFrame,")


def with_text(packet, text):
    return packet[:6] + struct.pack(">I", len(text) + 1) + packet[10:HEADER_BYTES] + text.encode() + b"\0"


class Gdp(unittest.TestCase):
    def start(self, line):
        """The pipeline, and a growing list of the frames that leave the element `tap`."""
        pipeline, frames = Gst.parse_launch(line), []
        self.addCleanup(pipeline.set_state, Gst.State.NULL)

        def note(pad, info):
            frames.append(describe(info.get_buffer()))
            return Gst.PadProbeReturn.OK

        pipeline.get_by_name("tap").get_static_pad("src").add_probe(Gst.PadProbeType.BUFFER, note)
        pipeline.set_state(Gst.State.PLAYING)
        return pipeline, frames

    def finish(self, pipeline):
        self.warnings = []
        kinds = Gst.MessageType.EOS | Gst.MessageType.ERROR | Gst.MessageType.WARNING
        while (message := pipeline.get_bus().timed_pop_filtered(stock.LIMIT_S * Gst.SECOND, kinds)).type \
                == Gst.MessageType.WARNING:
            self.warnings.append(message.parse_warning()[0].message)
        self.assertIsNone(message.parse_error() if message.type == Gst.MessageType.ERROR else None)
        pipeline.set_state(Gst.State.NULL)

    def play(self, line):
        pipeline, frames = self.start(line)
        self.finish(pipeline)
        return frames

    def record(self, chain):
        return self.play(f"{chain} ! identity name=tap ! gdppay crc-header=false ! filesink location=take")

    def replay(self, packets=None):
        if packets:
            Path("take").write_bytes(b"".join(packets))
        return self.play(f"filesrc location=take ! {RECEIVER}")

    def record_packets(self, n_frames):
        sent = self.record(f"{CAMERA} num-buffers={n_frames}")
        return sent, split_packets(Path("take").read_bytes())

    def wait_until(self, condition):
        deadline = time.monotonic() + stock.LIMIT_S
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)

    def test_whatever_comes_before_gdppay(self):
        for between in ("identity", "rawblacklevel crop=true ! rawlinearize",
                        "queue leaky=downstream max-size-buffers=1 ! identity sleep-time=30000"):
            with self.subTest(between):
                sent = self.record(f"{CAMERA} num-buffers=6 ! {between}")
                self.assertIn("exposure", sent[0][1])
                self.assertEqual(self.replay(), sent)

    @unittest.skipUnless(all(map(Gst.ElementFactory.find, ("dngenc", "librawdec"))), "no DNG elements")
    def test_to_dng_and_back(self):
        sent = self.record(f"{CAMERA} num-buffers=1")
        self.play("filesrc location=take ! gdpdepay ! dngenc ! identity name=tap ! filesink location=a.dng")
        self.record("filesrc location=a.dng ! librawdec")
        self.assertEqual([frame[1] for frame in self.replay()], [sent[0][1]])

    def test_repeated_and_scaled_frames(self):
        sent = self.record("lm9617src is-live=false num-buffers=3 ! videorate ! videoscale"
                           " ! video/x-raw,framerate=100/1,width=64,height=48")
        self.assertGreater(len(sent), 3)
        self.assertEqual(self.replay(), sent)

    def test_parser_alone(self):
        sent = self.record("fakesrc num-buffers=2 sizetype=fixed sizemax=64 filltype=zero"
                           " ! rawframeparse width=8 height=8 order=mono bit-depth=8")
        self.assertIn("bpp=(int)8", sent[0][2])
        self.assertEqual(self.replay(), sent)

    def test_replay_has_the_live_bytes(self):
        stock.launch(f"{CAMERA} num-buffers=4 ! {DEVELOP} ! filesink location=live")
        first, rest = DEVELOP.split(" ! ", 1)
        stock.launch(f"{CAMERA} num-buffers=4 ! {first} ! gdppay ! filesink location=take")
        stock.launch(f"filesrc location=take ! gdpdepay ! {rest} ! filesink location=replay")
        self.assertTrue(Path("replay").read_bytes() == Path("live").read_bytes())

    def test_second_run_and_gdppay_added_later(self):
        pipeline, sent = self.start(f"{CAMERA} ! identity name=tap ! tee name=tee ! fakesink")
        self.wait_until(lambda: sent)
        branch = Gst.parse_bin_from_description("gdppay ! filesink location=take async=false", True)
        pipeline.add(branch)
        branch.sync_state_with_parent()
        pipeline.get_by_name("tee").link(branch)
        for _ in range(2):
            pipeline.set_state(Gst.State.PLAYING)
            enough = len(sent) + 4
            self.wait_until(lambda: len(sent) >= enough)
            pipeline.send_event(Gst.Event.new_eos())
            self.finish(pipeline)
            received = self.replay()
            self.assertGreater(len(received), 1)
            self.assertEqual(received, sent[-len(received):])

    def test_client_that_joins_late(self):
        server, sent = self.start(
            f"{CAMERA} ! identity name=tap ! gdppay ! tcpserversink name=sink host=127.0.0.1 port=0")
        self.wait_until(lambda: len(sent) >= 3)
        port = server.get_by_name("sink").get_property("current-port")
        client, received = self.start(f"tcpclientsrc host=127.0.0.1 port={port} ! {RECEIVER}")
        self.wait_until(lambda: len(received) >= 5)
        client.set_state(Gst.State.NULL)
        first = sent.index(received[0])
        self.assertGreater(first, 0)
        self.assertEqual(received, sent[first:first + len(received)])

    def test_lost_packets(self):
        sent, packets = self.record_packets(4)
        events = [i for i, packet in enumerate(packets) if is_frame_event(packet)]
        lost = events[0], events[1] + 1, events[2]  # an event; a frame and the next one's event
        self.assertEqual(self.replay([p for i, p in enumerate(packets) if i not in lost]), sent[3:])

    def test_all_events_lost(self):
        _, packets = self.record_packets(10)
        received = self.replay([packet for packet in packets if not is_frame_event(packet)])
        self.assertEqual([frame[1] for frame in received], [None, None])
        self.assertEqual(sum("without their meta" in text for text in self.warnings), 1)

    def test_stream_stored_without_events(self):
        _, packets = self.record_packets(2)
        received = self.replay([p for p in packets if not p[HEADER_BYTES:].startswith(b"ImagerFrame")])
        self.assertEqual([frame[1] for frame in received], [None, None])

    def test_content_is_checked_and_sent_on(self):
        sent, packets = self.record_packets(1)
        good = ('black-levels=(double)< 0.10000000000000001, 2, 3, 4 >, note=(string)"a\\ \\"b\\"\\;",'
                " color-matrix=(double)< 1.5, -0.25, -0.25, 0, 1, 0, 0, 0, 1 >,"
                " white-curve=(double)< 2850, 1, 0.25, 6500, 0.5, 0.75 >")
        content = Gst.Structure.from_string(f"ImagerFrame, offset=(guint64){sent[0][0]}")[0]
        content.set_value("meta", Gst.Structure.from_string(
            f"m, gain=(double)inf, range=(int)[1, 2], words=(string)< a, b >, {good}")[0])
        stamp = sent[0][2].replace("shift=(int)", "shift=(int)9999")
        content.set_value("stamp", Gst.Structure.from_string(stamp)[0])
        text = content.to_string()
        received = self.replay([with_text(p, text) if is_frame_event(p) else p for p in packets])
        self.assertEqual(received, [(sent[0][0], f"ImagerFrameMeta, {good};", None)])

        os.rename("take", "first")
        self.record("filesrc location=first ! gdpdepay ! rawbadpixel")
        self.assertEqual(self.replay()[0][1], received[0][1])

    def test_stored_sample(self):
        """The values are those in the file's text."""
        sample = Path(os.environ["TEST_SOURCE_DIR"]) / "tests/fixtures/hdr.gdp"
        Path("take").write_bytes(sample.read_bytes())
        received = self.replay()
        self.assertEqual(len(received), 2)
        for number, (_, meta, stamp) in enumerate(received):
            self.assertIn(f"sequence=(guint64){number},", meta)
            self.assertIn("0:0,1536:1536,2560:17920,4095:348833.6842", meta.replace("\\", ""))
            self.assertIn("width=(int)8, height=(int)4,", stamp)

    def test_other_streams_are_left_alone(self):
        self.play(f"{CAMERA} num-buffers=1 ! identity name=tap ! fakesink"
                  " videotestsrc num-buffers=2 ! gdppay ! filesink location=take")
        self.assertNotIn(b"Imager", Path("take").read_bytes())


if __name__ == "__main__":
    stock.main()
