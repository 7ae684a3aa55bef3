"""Stock video filters between our elements: the outcome is right or a clear error."""
import ctypes
import itertools
import unittest
from typing import NamedTuple

import gi
import numpy as np

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402

Gst.init(None)
LIBRARY = ctypes.CDLL("libgstreamer-1.0.so.0")
rng = np.random.default_rng(1)
WIDTH, HEIGHT, MARGIN = 96, 64, 8
BLACK, WHITE = 164, 4000
KNEES = [(BLACK, 0), (1164, 1000), (4095, 12724)]
GREY = "video/x-raw,format=GRAY16_LE"
PLAIN = f"{GREY},width={WIDTH},height={HEIGHT},framerate=30/1"
SENSOR = f"{PLAIN},bpp=16,sensor-bits=12"
MARGINS = f"black-left={MARGIN},black-top={MARGIN}"
FILTERS = ["rawblacklevel", "rawbadpixel", "rawlinearize", "rawshading"]
DEVELOP = f"rawdevelop auto-exposure=false tone-mapping=off transfer=linear ! {GREY}"
MEASURE = "rawblacklevel post-messages=true"
WANTED = Gst.MessageType.EOS | Gst.MessageType.ERROR | Gst.MessageType.WARNING | Gst.MessageType.ELEMENT
# Settings under which a filter does something. The others run with their defaults.
SETTINGS = {
    "videocrop": ["left=8 top=8", "right=16"],
    "aspectratiocrop": ["aspect-ratio=1/1"],
    "videobox": ["left=-8 top=-8", "left=8 right=-8 top=8 bottom=-8"],
    "videoflip": [f"video-direction={way}" for way in ("180", "90r", "horiz", "vert")],
    "videoscale": ["! video/x-raw,width=48,height=32", "! video/x-raw,width=192,height=128"],
    "videoconvert": ["! video/x-raw,format=GRAY8", "! video/x-raw,format=GRAY16_BE",
                     f"! video/x-raw,format=GRAY8 ! rawbadpixel ! videoconvert ! {GREY}"],
    "videoconvertscale": ["! video/x-raw,format=GRAY8,width=48,height=32"],
    "imagefreeze": ["num-buffers=1"],
    "rotate": ["angle=3.14159"],
}


class Outcome(NamedTuple):
    codes: np.ndarray | None
    meta: Gst.Structure | None
    bits: int
    levels: list
    warnings: list
    error: str | None


def scene(light=1500.0, noise=3.0, hot=0.0, patchy=0.5):
    patches = 1 - patchy * rng.random((HEIGHT // 8, WIDTH // 8)).repeat(8, 0).repeat(8, 1)
    codes = light * patches
    codes[:MARGIN] = codes[:, :MARGIN] = 0
    codes += BLACK + rng.normal(0, noise, codes.shape)
    codes[rng.random(codes.shape) < hot] = 4095
    return codes.round().clip(0, 4095).astype("<u2")


def read_sample(sample):
    caps, buffer = sample.get_caps().get_structure(0), sample.get_buffer()
    kind = {"GRAY8": "u1", "GRAY16_LE": "<u2", "GRAY16_BE": ">u2"}[caps.get_string("format")]
    rows = np.frombuffer(buffer.extract_dup(0, buffer.get_size()), kind)
    bpp = min(caps.get_value("bpp") or 16, 8 * rows.itemsize)
    bits = min(caps.get_value("sensor-bits") or bpp, bpp)
    rows = rows.reshape(caps.get_value("height"), -1)[:, :caps.get_value("width")]
    meta = buffer.get_custom_meta("ImagerFrameMeta")
    return rows >> (bpp - bits), meta and meta.get_structure().copy(), bits


def add_meta(buffer, scale):
    """Through C, since the bindings give only a copy of the meta's structure."""
    pointer = ctypes.c_void_p
    LIBRARY.gst_buffer_add_custom_meta.restype = LIBRARY.gst_custom_meta_get_structure.restype = pointer
    meta = LIBRARY.gst_buffer_add_custom_meta(pointer(hash(buffer)), b"ImagerFrameMeta")
    fields = pointer(LIBRARY.gst_custom_meta_get_structure(pointer(meta)))
    curve = ",".join(f"{code * scale}:{linear}" for code, linear in KNEES)
    for name, value in ((b"black-level", GObject.Value(GObject.TYPE_DOUBLE, BLACK * scale)),
                        (b"white-level", GObject.Value(GObject.TYPE_DOUBLE, WHITE * scale)),
                        (b"breakpoints", GObject.Value(GObject.TYPE_STRING, curve))):
        LIBRARY.gst_structure_set_value(fields, name, pointer(hash(value)))


def build(line):
    """Links without comparing caps, which would take most of the time."""
    pipeline, last = Gst.Pipeline(), None
    for part in line.split(" ! "):
        element = Gst.parse_launch(f"capsfilter caps={part}" if part.startswith("video/") else part)
        pipeline.add(element)
        if last:
            last.get_static_pad("src").link_full(element.get_static_pad("sink"), Gst.PadLinkCheck.NOTHING)
        last = element
    return pipeline


def run(chain, *frames, caps=f"{SENSOR},{MARGINS}", meta=True, shift=4):
    """Gives the last frame. With `meta`, each frame states its black, white and curve."""
    pipeline = build(f"appsrc name=in format=time caps={caps} ! {chain} ! fakesink name=out")
    source, sink = pipeline.get_by_name("in"), pipeline.get_by_name("out")
    pipeline.set_state(Gst.State.PLAYING)
    for index, frame in enumerate(frames):
        buffer = Gst.Buffer.new_wrapped((frame << shift).tobytes())
        buffer.pts, buffer.duration = index * Gst.SECOND // 30, Gst.SECOND // 30
        if meta:
            add_meta(buffer, 1 if frame.itemsize == 2 else 1 / 16)
        source.emit("push-buffer", buffer)
    source.emit("end-of-stream")
    levels, warnings, error = [], [], None
    while not error:
        message = pipeline.get_bus().timed_pop_filtered(60 * Gst.SECOND, WANTED)
        assert message, f"{chain} hangs"
        if message.type == Gst.MessageType.EOS:
            break
        if message.type == Gst.MessageType.ERROR:
            error = message.parse_error()[0].message
        elif message.type == Gst.MessageType.WARNING:
            warnings.append(message.parse_warning()[0].message)
        elif message.has_name("rawblacklevel"):
            levels.append(message.get_structure().get_array("levels")[1].get_nth(1))
    result = (None, None, 0) if error else read_sample(sink.get_property("last-sample"))
    pipeline.set_state(Gst.State.NULL)
    return Outcome(*result, levels, warnings, error)


def stock_filters():
    """Every installed filter that takes and gives grey frames, with each of its settings."""
    grey = Gst.Caps.from_string("video/x-raw,format={GRAY8,GRAY16_LE}")
    for factory in Gst.Registry.get().get_feature_list(Gst.ElementFactory):
        name, kind = factory.get_name(), factory.get_metadata("klass")
        pads = [pad for pad in factory.get_static_pad_templates() if pad.presence == Gst.PadPresence.ALWAYS]
        if (name.startswith("raw") or "Video" not in kind or "Hardware" in kind
                or not ("Filter" in kind or "Effect" in kind)
                or sorted(pad.name_template for pad in pads) != ["sink", "src"]
                or any(pad.get_caps().is_any() or not pad.get_caps().can_intersect(grey) for pad in pads)):
            continue
        deep = all(pad.get_caps().can_intersect(Gst.Caps.from_string(GREY)) for pad in pads)
        for setting in SETTINGS.get(name, [""]):
            yield f"{name} {setting}", deep


def brightness(outcome):
    """Of the flat picture, as a share of full scale. Margins and filled borders are darker."""
    return np.median(outcome.codes[outcome.codes > np.percentile(outcome.codes, 80) / 2]) / 2**outcome.bits


def black_and_white(outcome):
    return outcome.meta.get_value("black-level"), outcome.meta.get_value("white-level")


class Pairs(unittest.TestCase):
    def test_each_filter_between_each_pair(self):
        """A stock filter moves the flat picture about, but must not change what we make of it."""
        deep = scene(light=2000, patchy=0)
        inputs = {True: (deep, {}),
                  False: ((deep >> 4).astype("u1"),
                          {"caps": f"{PLAIN.replace('16_LE', '8')},{MARGINS}", "shift": 0})}
        filters = list(stock_filters())
        self.assertIn("videoscale", [stock.split()[0] for stock, _ in filters])
        for first, second in itertools.product(FILTERS, [*FILTERS, DEVELOP]):
            lacking = [name for name in ("rawblacklevel", "rawlinearize") if name not in (first, second)]
            rest = second if second == DEVELOP else " ! ".join([second, *lacking])
            direct = {key: run(f"{first} ! {rest}", frame, **options)
                      for key, (frame, options) in inputs.items()}
            if second != DEVELOP:
                self.assertAlmostEqual(brightness(direct[True]), (1000 + 1000 * 4) / 12724, delta=0.003)
            for stock, is_deep in filters:
                if direct[is_deep].error or (first == "rawlinearize" and not is_deep):
                    continue  # its output is too deep for this filter
                with self.subTest(f"{first} ! {stock} ! {second}"):
                    got = run(f"{first} ! {stock} ! {rest}", inputs[is_deep][0], **inputs[is_deep][1])
                    if got.error:
                        self.assertRegex(got.error, "black margins|^bpp: ")
                    else:
                        self.assertAlmostEqual(brightness(got) / brightness(direct[is_deep]), 1, delta=0.03)


class Margins(unittest.TestCase):
    def check_level(self, got, n_warnings):
        self.assertIsNone(got.error)
        np.testing.assert_allclose(got.levels, BLACK, atol=2)
        self.assertEqual(len(got.warnings), n_warnings, got.warnings)

    def test_moved_margins_fall_back_to_the_meta_with_one_warning(self):
        moves = ["videocrop left=8 top=8", "videobox left=-8", "videoscale ! video/x-raw,width=48,height=32",
                 "videoflip video-direction=180", "videoflip video-direction=horiz",
                 "videoflip video-direction=vert", "videocrop left=8 top=8 ! rawbadpixel"]
        for move, light in itertools.product(moves, (60, 1500)):
            with self.subTest(move, light=light):
                chain = f"rawbadpixel ! {move} ! {MEASURE}"
                self.check_level(run(chain, *[scene(light)] * 3), 1)
                self.assertIn("set level", run(chain, scene(light), meta=False).error)
                self.assertRegex(run(f"{chain} crop=true", scene(light)).error, "^crop: .*black margins")

    def test_margins_named_after_a_crop_are_used(self):
        chain = f"rawbadpixel ! videocrop left=4 top=8 ! {MEASURE} black-left=4"
        self.check_level(run(chain, scene(), meta=False), 0)

    def test_named_margins_that_are_picture(self):
        y, x = np.mgrid[-1:1:HEIGHT * 1j, -1:1:WIDTH * 1j]
        pictures = {"patches": BLACK + 600 * rng.random((8, 12)).repeat(8, 0).repeat(8, 1),
                    "flat": np.full(x.shape, 2000), "vignetted": 900 - 300 * (x * x + y * y)}
        for (name, codes), mode in itertools.product(pictures.items(), ("auto", "optical-black", "per-row")):
            with self.subTest(name, mode=mode):
                frame = (codes + rng.normal(0, 3, x.shape)).astype("<u2")
                got = run(f"{MEASURE} mode={mode} black-left=4", frame, caps=SENSOR)
                self.check_level(got, 1)
                np.testing.assert_array_equal(got.codes, np.maximum(frame, BLACK) - BLACK)

    def test_a_lit_frame_keeps_the_earlier_level(self):
        self.check_level(run(MEASURE, scene(), scene()[::-1, ::-1], scene(), meta=False), 1)

    def test_true_margins_are_accepted(self):
        for light, noise, hot in itertools.product((0, 10, 60, 3000), (0, 3, 40, 200), (0, 0.1)):
            with self.subTest(light=light, noise=noise, hot=hot):
                got = run(MEASURE, *[scene(light, noise, hot) for _ in range(10)], meta=False)
                self.assertEqual((got.error, got.warnings, len(got.levels)), (None, [], 10))


class Depth(unittest.TestCase):
    def test_the_meta_follows_a_conversion(self):
        down = run("rawbadpixel ! videoconvert ! video/x-raw,format=GRAY8 ! rawbadpixel", scene())
        self.assertEqual(black_and_white(down), (BLACK / 16, WHITE / 16))
        up = run(f"rawbadpixel ! videoconvert ! {GREY} ! rawbadpixel", (scene() >> 4).astype("u1"),
                 caps=PLAIN.replace("16_LE", "8"), shift=0)
        self.assertEqual(black_and_white(up), (BLACK / 16 * 257, WHITE / 16 * 257))
        self.assertAlmostEqual(np.median(up.codes[:MARGIN]), black_and_white(up)[0], delta=257)

    def test_converting_low_aligned_samples_is_an_error(self):
        got = run("rawbadpixel ! videoconvert ! video/x-raw,format=GRAY8 ! rawbadpixel", scene(),
                  caps=f"{PLAIN},bpp=12", shift=0)
        self.assertRegex(got.error, "^bpp: .*only the low 12")

    def test_a_wrong_depth_gives_one_warning(self):
        for fields, frame, text in ((",bpp=10", scene(), "does not fit the stated 10 bits"),
                                    (",bpp=12", scene().byteswap(), "does not fit the stated 12 bits"),
                                    (",bpp=16,sensor-bits=12", scene(), "look low-aligned"),
                                    ("", scene(6000), "seem to have 12 bits")):
            with self.subTest(text):
                got = run("rawblacklevel level=1", *[frame] * 20, caps=PLAIN + fields, meta=False, shift=0)
                self.assertEqual([text in warning for warning in got.warnings], [True])

    def test_dim_frames_give_none(self):
        alignments = (("", 0), (",bpp=12", 0), (",sensor-bits=12", 4))
        for (fields, shift), light in itertools.product(alignments, (0, 40)):
            got = run("rawblacklevel level=1", scene(light, hot=0.001),
                      caps=PLAIN + fields, meta=False, shift=shift)
            self.assertEqual((got.error, got.warnings), (None, []))


if __name__ == "__main__":
    unittest.main()
