#!/usr/bin/python3
"""Tunes a camera and the filters on the live picture, and saves the result as a preset.

Usage: tuner.py [SOURCE|FILE [PROPERTY=VALUE...]]
The default is the emulated KAC-9617 in its HDR mode. A PGM, SER or headerless file takes the
properties of rawframeparse, and a DNG takes none.
"""
import re
import sys

from chart import Chart
from controls import Controls
from sources import Camera, SourceError, open_source
from toolkit import GLib, Gst, Gtk
from views import Curve, Histogram, Picture, Readout

DEFAULT_SOURCE = ["kac9617src", "@preset=hdr", "optical-black=true", "chip-black-level=false"]
FILTERS = {"black": "Black level", "bad": "Bad pixels", "linear": "Linearize", "develop": "Develop"}
REDRAW_MS = 66

# A slow screen drops frames in the queues, and never holds up the camera.
QUEUE = "queue leaky=downstream max-size-buffers=1"
SINK = "appsink sync=false async=false drop=true max-buffers=1"
BRANCHES = f"""tee name=split
    split. ! {QUEUE} ! {SINK} name=raw
    split. ! {QUEUE} ! rawdevelop black-level=0 auto-white-balance=false auto-exposure=false
        color-matrix="<1.0,0.0,0.0, 0.0,1.0,0.0, 0.0,0.0,1.0>"
        tone-mapping=off transfer=linear ! video/x-raw,format=RGB ! {SINK} name=before
    split. ! {QUEUE} ! rawblacklevel name=black crop=true ! rawbadpixel name=bad
        ! rawlinearize name=linear ! tee name=corrected
    corrected. ! {SINK} name=chart
    corrected. ! rawdevelop name=develop post-messages=true ! video/x-raw,format=RGB ! {SINK} name=after"""


class Tuner:
    def __init__(self, words: list[str] = DEFAULT_SOURCE) -> None:
        self.source = open_source(words)
        self.pipeline = Gst.parse_launch(BRANCHES)
        self.pipeline.add(self.source.element)
        if not self.source.element.link(self.pipeline.get_by_name("split")):
            raise SourceError(f"{words[0]} gives no raw frames")
        self.develop = self.pipeline.get_by_name("develop")
        self.pages = {"Camera": Controls(self.source.element)} if isinstance(self.source, Camera) else {}
        self.pages |= {title: Controls(self.pipeline.get_by_name(name)) for name, title in FILTERS.items()}
        self.before, self.after = Picture("Before"), Picture("After")
        self.histogram, self.curve = Histogram(), Curve()
        self.readout, self.chart = Readout(), Chart(self.source, self.develop)
        self.automatic_shown = ""  # the readout when the controls last followed auto-exposure
        self.preset = Gtk.Entry(placeholder_text="Preset name")
        self.load, self.save = Gtk.Button(label="Load"), Gtk.Button(label="Save")
        self.header = Gtk.HeaderBar(title="gst-imager tuner", subtitle=" ".join(words),
                                    show_close_button=True)
        self.window = self.lay_out()

        self.load.connect("clicked", lambda _: self.load_preset(self.preset.get_text()))
        self.save.connect("clicked", lambda _: self.save_preset(self.preset.get_text()))
        self.window.connect("destroy", lambda _: self.stop())
        for page in self.pages.values():
            page.element.connect("notify", lambda *_: self.resume())
        self.develop.connect("notify::tuning-file",
                             lambda *_: GLib.idle_add(self.pages["Develop"].refresh, "tuning-file"))
        self.halted = False
        self.bus = self.pipeline.get_bus()
        self.bus.add_signal_watch()
        self.bus.connect("message::error", lambda _, it: self.halt(it.parse_error()[0].message))
        self.bus.connect("message::warning", lambda _, it: self.warn(it.parse_warning()[0].message))
        self.bus.connect("message::element", lambda _, it: self.hear(it))
        # Below GTK's own drawing, which a slow machine would otherwise never get round to.
        self.timer = GLib.timeout_add(REDRAW_MS, self.show_frames, priority=GLib.PRIORITY_DEFAULT_IDLE)
        self.pipeline.set_state(Gst.State.PLAYING)
        self.window.show_all()

    def lay_out(self) -> Gtk.Window:
        grid = Gtk.Grid(row_spacing=8, column_spacing=12, margin=12, column_homogeneous=True)
        for index, view in enumerate((self.before, self.after, self.histogram, self.curve)):
            grid.attach(view.widget, index % 2, index // 2, 1, 1)
        grid.attach(self.readout.widget, 0, 2, 2, 1)
        grid.attach(self.chart.widget, 0, 3, 2, 1)
        self.notebook = Gtk.Notebook(hexpand=False)
        for title, page in self.pages.items():
            self.notebook.append_page(page.widget, Gtk.Label(label=title))
        body = Gtk.Box()
        body.add(grid)
        body.add(self.notebook)
        for widget in self.save, self.load, self.preset:
            self.header.pack_end(widget)
        # With its title bar, this leaves room for a desktop's panels on a screen of 1366x768.
        window = Gtk.Window(default_width=1280, default_height=630, child=body)
        window.set_titlebar(self.header)
        return window

    def stop(self) -> None:
        GLib.source_remove(self.timer)
        self.bus.remove_signal_watch()
        self.pipeline.set_state(Gst.State.NULL)
        self.chart.stop()
        self.source.close()

    def hear(self, message: Gst.Message) -> None:
        if message.src == self.develop:
            self.readout.show_message(message.get_structure())

    def warn(self, text: str) -> None:
        """An element that refuses a value keeps the earlier one, which the controls then show."""
        self.say(text)
        for page in self.pages.values():
            page.refresh()

    def halt(self, cause: str) -> None:
        """An error ends the stream. The first message names the cause; the others follow from it."""
        if not self.halted:
            self.say(cause)
            self.pipeline.set_state(Gst.State.NULL)
            self.halted = True

    def resume(self) -> None:
        """Any change may be the cure."""
        self.source.repeat()
        if self.halted:
            self.halted = False
            self.say("")
            self.pipeline.set_state(Gst.State.PLAYING)

    def say(self, text: str) -> None:
        self.header.set_subtitle(text)

    def show_frames(self) -> bool:
        sinks: dict[str, list[Picture | Histogram | Curve | Readout | Chart]] = {
            "before": [self.before], "after": [self.after], "chart": [self.chart],
            "raw": [self.histogram, self.curve, self.readout]}
        for name, views in sinks.items():
            if sample := self.pipeline.get_by_name(name).emit("try-pull-sample", 0):
                for view in views:
                    view.show(sample)
        self.follow_auto_exposure()
        try:
            if not self.halted:
                self.source.feed()
        except SourceError as error:
            self.halt(str(error))
        return True

    def follow_auto_exposure(self) -> None:
        """The controls show what it chose, and once more the values that return when it is switched off."""
        page = self.pages.get("Camera")
        if page and "auto-exposure" in page.inputs and self.readout.camera != self.automatic_shown:
            is_on = page.element.get_property("auto-exposure")
            if is_on or self.automatic_shown:
                page.refresh("exposure", "gain")
            self.automatic_shown = self.readout.camera if is_on else ""

    def get_preset_holders(self) -> list[Gst.Element]:
        return [page.element for page in self.pages.values() if isinstance(page.element, Gst.Preset)]

    def save_preset(self, name: str) -> None:
        self.develop.set_property("post-messages", False)  # the readout's need is no part of a preset
        if not re.fullmatch(r"[A-Za-z0-9][\w-]*", name, re.ASCII):
            self.say("Name the preset with letters, digits, - and _")
        elif all([element.save_preset(name) for element in self.get_preset_holders()]):
            self.say(f"Saved. Give each element @preset={name}")
        else:
            self.say(f"Cannot write to {GLib.get_user_data_dir()}/gstreamer-1.0/presets")
        self.develop.set_property("post-messages", True)

    def load_preset(self, name: str) -> None:
        holders = [element for element in self.get_preset_holders() if name in element.get_preset_names()]
        loaded = [element.load_preset(name) for element in holders]
        self.develop.set_property("post-messages", True)
        self.say(f"Loaded {name}" if loaded and all(loaded) else f"Cannot load a preset named '{name}'")
        for page in self.pages.values():
            page.refresh()


def main() -> None:
    if not Gtk.init_check(None)[0]:
        sys.exit("tuner.py: there is no display")
    Gst.init(None)
    Gtk.Settings.get_default().set_property("gtk-application-prefer-dark-theme", True)
    try:
        tuner = Tuner(sys.argv[1:] or DEFAULT_SOURCE)
    except (GLib.Error, SourceError) as error:
        sys.exit(f"tuner.py: {getattr(error, 'message', error)}\n{__doc__}")
    tuner.window.connect("destroy", Gtk.main_quit)
    Gtk.main()


if __name__ == "__main__":
    main()
