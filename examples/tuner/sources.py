"""Where the tuner's frames come from: a source element, or a file."""
import os
import re

from toolkit import GObject, Gst

CAMERA_FILES = ("image/x-adobe-dng", "image/x-dcraw")
PATIENCE = 60 * Gst.SECOND
MOVIE_STEP = Gst.SECOND // 15
STILL_STEP = 3600 * Gst.SECOND  # so long that the automatic stages settle in one frame


class SourceError(Exception):
    pass


def make_element(factory: str, settings: list[str]) -> Gst.Element:
    """Takes words as PROPERTY=VALUE. Only numbers, lists and names pass through GStreamer's parser."""
    if not (blank := Gst.ElementFactory.make(factory)):
        raise SourceError(f"there is no file or element named '{factory}'")
    words, texts, presets = [factory], {}, []
    for setting in settings:
        name, equals, value = setting.partition("=")
        spec = blank.find_property(name)
        if name == "@preset" and isinstance(blank, Gst.Preset):
            presets.append(value)
        elif not spec or not equals:
            raise SourceError(f"'{setting}' is not PROPERTY=VALUE with a property of {factory}")
        elif spec.value_type == GObject.TYPE_STRING:
            texts[name] = value
        elif re.fullmatch(r"[\w.,+/<> -]+", value, re.ASCII):
            words.append(f'{spec.name}="{value}"')
        else:
            raise SourceError(f"'{value}' is not a value for {name}")
    element = Gst.parse_launch_full(" ".join(words), None, Gst.ParseFlags.FATAL_ERRORS)
    for name, value in texts.items():
        element.set_property(name, value)
    for preset in presets:
        if not element.load_preset(preset):
            raise SourceError(f"{factory} has no preset named '{preset}'")
    return element


def make_chain(*elements: Gst.Element) -> Gst.Pipeline:
    pipeline = Gst.Pipeline()
    for element in elements:
        pipeline.add(element)
    for upstream, downstream in zip(elements, elements[1:]):
        upstream.link(downstream)
    return pipeline


def is_camera_file(path: str) -> bool:
    finder = make_element("typefind", [])
    pipeline = make_chain(make_element("filesrc", [f"location={path}"]), finder, make_element("fakesink", []))
    pipeline.set_state(Gst.State.PAUSED)
    pipeline.get_bus().timed_pop_filtered(PATIENCE, Gst.MessageType.ASYNC_DONE | Gst.MessageType.ERROR)
    caps = finder.get_property("caps")
    pipeline.set_state(Gst.State.NULL)
    return bool(caps) and caps.to_string().startswith(CAMERA_FILES)


class Camera:
    is_still = False

    def __init__(self, factory: str, settings: list[str]) -> None:
        self.element = make_element(factory, settings)
        if self.element.sinkpads or not self.element.srcpads:
            raise SourceError(f"{factory} is not a source")

    def feed(self) -> None:
        """A camera sends its frames by itself."""

    def repeat(self) -> None:
        """Its next frame comes anyway."""

    def close(self) -> None:
        """It stops with the tuner's pipeline."""


class File:
    """Plays several frames in a loop. A single frame is sent again only when asked for."""

    def __init__(self, path: str, settings: list[str]) -> None:
        self.element = make_element("appsrc", ["format=time"])
        self.sink = make_element("appsink", ["sync=false", "max-buffers=1"])
        parser = make_element("librawdec" if is_camera_file(path) else "rawframeparse", settings)
        self.reader = make_chain(make_element("filesrc", [f"location={path}"]), parser, self.sink)
        self.time = 0
        self.is_due = True
        self.reader.set_state(Gst.State.PLAYING)
        try:
            if not (first := self.read()):
                raise SourceError(f"{path} holds no frame")
            self.sample: Gst.Sample = first
            self.is_still = self.read() is None
        finally:
            self.close()

    def read(self) -> Gst.Sample | None:
        """The next frame, or None at the end."""
        while not (sample := self.sink.emit("try-pull-sample", 20 * Gst.MSECOND)):
            # An element that fails may also end the stream, so look for its error after the end.
            ended = self.sink.get_property("eos")
            if error := self.reader.get_bus().pop_filtered(Gst.MessageType.ERROR):
                self.close()
                raise SourceError(error.parse_error()[0].message)
            if ended:
                return None
        return sample

    def feed(self) -> None:
        if self.element.get_property("current-level-bytes") or (self.is_still and not self.is_due):
            return
        self.is_due = False
        if not self.is_still:
            self.reader.set_state(Gst.State.PLAYING)
            if not (sample := self.read()):
                self.close()
                return
            self.sample = sample
        buffer = self.sample.get_buffer().copy_deep()
        buffer.pts, buffer.dts = self.time, Gst.CLOCK_TIME_NONE
        buffer.duration = STILL_STEP if self.is_still else MOVIE_STEP
        self.time += buffer.duration
        self.element.emit("push-sample", Gst.Sample.new(buffer, self.sample.get_caps(), None, None))

    def repeat(self) -> None:
        self.is_due = True

    def close(self) -> None:
        self.reader.set_state(Gst.State.NULL)


def open_source(words: list[str]) -> Camera | File:
    name, *settings = words
    if os.path.isfile(name):
        return File(name, settings)
    return Camera(name, settings)
