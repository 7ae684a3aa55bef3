"""Sends frames with a meta of the test's choice through a pipeline."""
import ctypes
from typing import NamedTuple

import gi
import numpy as np

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

Gst.init(None)
LIMIT_NS = 60 * Gst.SECOND
# The bindings give only a copy of a meta's structure.
LIBRARY = ctypes.CDLL("libgstreamer-1.0.so.0")
POINTER, TEXT = ctypes.c_void_p, ctypes.c_char_p
for name, types in {"buffer_add_custom_meta": [POINTER, POINTER, TEXT],
                    "buffer_get_custom_meta": [POINTER, POINTER, TEXT],
                    "custom_meta_get_structure": [POINTER, POINTER],
                    "structure_to_string": [TEXT, POINTER],
                    "structure_get_value": [POINTER, POINTER, TEXT],
                    "structure_set_value": [None, POINTER, TEXT, POINTER],
                    "structure_new_from_string": [POINTER, TEXT],
                    "structure_nth_field_name": [TEXT, POINTER, ctypes.c_uint],
                    "structure_n_fields": [ctypes.c_int, POINTER]}.items():
    function = getattr(LIBRARY, "gst_" + name)
    function.restype, *function.argtypes = types


class Failure(Exception):
    pass


class Frame(NamedTuple):
    data: bytes
    caps: list
    meta: str
    stamp: str
    pts: int


def meta_text(buffer, name):
    meta = LIBRARY.gst_buffer_get_custom_meta(hash(buffer), name)
    if not meta:
        return ""
    return LIBRARY.gst_structure_to_string(LIBRARY.gst_custom_meta_get_structure(meta)).decode()


def make_buffer(samples, fields):
    buffer = Gst.Buffer.new_wrapped(samples.tobytes())
    buffer.pts = 0
    if fields:
        meta = LIBRARY.gst_buffer_add_custom_meta(hash(buffer), b"ImagerFrameMeta")
        given = LIBRARY.gst_structure_new_from_string(f"given,{fields}".encode())
        for i in range(LIBRARY.gst_structure_n_fields(given)):
            field = LIBRARY.gst_structure_nth_field_name(given, i)
            LIBRARY.gst_structure_set_value(LIBRARY.gst_custom_meta_get_structure(meta), field,
                                            LIBRARY.gst_structure_get_value(given, field))
    return buffer


def describe(sample):
    buffer = sample.get_buffer()
    return Frame(buffer.extract_dup(0, buffer.get_size()), sorted(sample.get_caps().to_string().split(", ")),
                 meta_text(buffer, b"ImagerFrameMeta"), meta_text(buffer, b"ImagerFormatStamp"), buffer.pts)


def run(line, samples=None, fields="", warnings=None):
    """The frames that leave `line`. With `samples`, it starts with their caps, less the size."""
    if samples is not None:
        caps, _, rest = line.partition(" ! ")
        line = (f'appsrc name=in format=time caps="{caps},width={samples.shape[1]},height={samples.shape[0]},'
                f'framerate=25/1" ! {rest}')
    pipeline = Gst.parse_launch(f"{line} ! appsink name=out sync=false wait-on-eos=false")
    frames = []

    def take(sink):
        frames.append(describe(sink.emit("pull-sample")))
        return Gst.FlowReturn.OK

    pipeline.get_by_name("out").set_property("emit-signals", True)
    pipeline.get_by_name("out").connect("new-sample", take)
    pipeline.set_state(Gst.State.PLAYING)
    if samples is not None:
        pipeline.get_by_name("in").emit("push-buffer", make_buffer(samples, fields))
        pipeline.get_by_name("in").emit("end-of-stream")
    kinds = Gst.MessageType.EOS | Gst.MessageType.ERROR | Gst.MessageType.WARNING
    try:
        while (message := pipeline.get_bus().timed_pop_filtered(LIMIT_NS, kinds)).type != Gst.MessageType.EOS:
            if message.type == Gst.MessageType.ERROR:
                raise Failure(message.parse_error()[0].message)
            if warnings is None:
                raise Failure(message.parse_warning()[0].message)
            warnings.append(message.parse_warning()[0].message)
    finally:
        pipeline.set_state(Gst.State.NULL)
    return frames


def save(line, samples=None, fields="", path="take.dng"):
    with open(path, "wb") as file:
        file.write(run(f"{line} ! dngenc", samples, fields)[0].data)
    return path


def noise(bits, shape=(24, 32), dtype="<u2"):
    return np.random.default_rng(1).integers(0, 1 << bits, shape).astype(dtype)
