"""Measures a ColorChecker in the picture with rawchart, and gives the tuning file to rawdevelop."""
import os

from sources import Camera, File, SourceError, make_chain, make_element
from toolkit import GLib, Gst, Gtk, Pango
from views import get_meta

FRAMES = 4
PATIENCE_S = 30


class Chart:
    """rawchart runs in a pipeline of its own, so that its errors do not stop the picture."""

    def __init__(self, source: Camera | File, develop: Gst.Element) -> None:
        self.source, self.develop = source, develop
        self.samples: list[Gst.Sample] = []
        self.pipeline: Gst.Pipeline | None = None
        self.timer = 0  # runs while frames are collected
        self.path = ""
        self.button = Gtk.Button(label="Measure chart", tooltip_text="Find a ColorChecker Classic, and fit "
                                 "the colours to it")
        self.location = Gtk.Entry(text="camera.json", tooltip_text="The tuning file to write or add to")
        self.kelvin = Gtk.Entry(placeholder_text="Light in K", width_chars=10,
                                tooltip_text="The light's colour temperature, if you know it")
        self.result = Gtk.Label(xalign=0, hexpand=True, wrap=True, lines=2, max_width_chars=1,
                                ellipsize=Pango.EllipsizeMode.END)
        self.widget = Gtk.Box(spacing=6)
        for widget in self.button, self.location, self.kelvin, self.result:
            widget.set_valign(Gtk.Align.CENTER)
            self.widget.add(widget)
        self.button.connect("clicked", lambda _: self.start())

    def start(self) -> None:
        if not self.location.get_text():
            self.finish("Name the tuning file to write")
            return
        if self.develop.get_state(0).state == Gst.State.NULL:
            self.finish("The picture has stopped; the title bar says why")
            return
        self.path = os.path.abspath(os.path.expanduser(self.location.get_text()))
        self.button.set_sensitive(False)
        self.result.set_text("Measuring...")
        self.timer = GLib.timeout_add_seconds(PATIENCE_S, self.finish, "No frames arrive to be measured")
        self.source.repeat()

    def show(self, sample: Gst.Sample) -> None:
        if not self.timer or (get_meta(sample, "settling") and not self.source.is_still):
            return
        # A copy, because a camera has few buffers to lend.
        self.samples.append(Gst.Sample.new(sample.get_buffer().copy_deep(), sample.get_caps(), None, None))
        if self.source.is_still or len(self.samples) == FRAMES:
            GLib.source_remove(self.timer)
            self.timer = 0
            try:
                self.measure()
            except (SourceError, GLib.Error) as error:
                self.finish(getattr(error, "message", str(error)))

    def measure(self) -> None:
        settings = [f"location={self.path}", f"frames={len(self.samples)}"]
        chart = make_element("rawchart", settings)
        if kelvin := self.kelvin.get_text().strip():
            most = chart.find_property("color-temperature").maximum
            if not kelvin.isdecimal() or int(kelvin) > most:
                raise SourceError(f"Give the light as a number of kelvin up to {most:.0f}, or leave it empty")
            chart.set_property("color-temperature", int(kelvin))
        frames = make_element("appsrc", ["format=time"])
        self.pipeline = make_chain(frames, chart, make_element("fakesink", ["sync=false"]))
        self.pipeline.get_bus().add_watch(GLib.PRIORITY_DEFAULT, self.hear)
        self.pipeline.set_state(Gst.State.PLAYING)
        for sample in self.samples:
            frames.emit("push-sample", sample)
        frames.emit("end-of-stream")

    def hear(self, _bus: Gst.Bus, message: Gst.Message) -> bool:
        if message.type == Gst.MessageType.ERROR:
            self.finish(message.parse_error()[0].message)
        elif message.type == Gst.MessageType.EOS:
            self.finish("The frames ended before the chart was measured")
        elif message.type == Gst.MessageType.ELEMENT and message.has_name("rawchart"):
            fit = message.get_structure()
            self.finish(f"Colour error (CIEDE2000): {fit.get_value('error-before'):.1f} before, "
                        f"{fit.get_value('error-after'):.1f} after, "
                        f"at {fit.get_value('color-temperature'):.0f} K. "
                        f"Saved in {os.path.basename(self.path)}")
            self.develop.set_property("tuning-file", self.path)
        return True

    def finish(self, text: str) -> None:
        self.stop()
        self.result.set_text(text)
        self.result.set_tooltip_text(text)
        self.button.set_sensitive(True)

    def stop(self) -> None:
        if self.timer:
            GLib.source_remove(self.timer)
        if self.pipeline:
            self.pipeline.get_bus().remove_watch()
            self.pipeline.set_state(Gst.State.NULL)
        self.timer, self.pipeline, self.samples = 0, None, []
