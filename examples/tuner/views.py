"""What the tuner draws. Each view takes a GstSample."""
import math
import re
from typing import Any

import numpy as np

from toolkit import Gdk, GdkPixbuf, GLib, Gst, Gtk

BINS = 256


def get_size(sample: Gst.Sample) -> tuple[int, int]:
    caps = sample.get_caps()
    return caps.get_structure(0).get_value("width"), caps.get_structure(0).get_value("height")


def get_bytes(sample: Gst.Sample) -> bytes:
    buffer = sample.get_buffer()
    return bytes(buffer.extract_dup(0, buffer.get_size()))


def get_depths(sample: Gst.Sample) -> tuple[int, int]:
    """The bits in use of a sample, and those of a sensor code: see docs/formats.md."""
    caps = sample.get_caps()
    fields = caps.get_structure(0)
    bpp = fields.get_value("bpp") or int(re.sub(r"\D", "", fields.get_value("format")) or 8)
    return bpp, fields.get_value("sensor-bits") or bpp


class View:
    def __init__(self, title: str, height: int) -> None:
        self.area = Gtk.DrawingArea(width_request=400, height_request=height, hexpand=True)
        self.area.connect("draw", lambda area, cairo: self.draw(
            cairo, area.get_allocated_width(), area.get_allocated_height()))
        self.widget = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=6)
        self.widget.add(Gtk.Label(label=f"<b>{title}</b>", use_markup=True, xalign=0))
        self.widget.pack_start(self.area, True, True, 0)

    def draw(self, cairo: Any, width: int, height: int) -> None:
        raise NotImplementedError


class Picture(View):
    def __init__(self, title: str) -> None:
        super().__init__(title, 300)
        self.area.set_vexpand(True)
        self.pixbuf: GdkPixbuf.Pixbuf | None = None

    def show(self, sample: Gst.Sample) -> None:
        (width, height), data = get_size(sample), get_bytes(sample)
        self.pixbuf = GdkPixbuf.Pixbuf.new_from_bytes(
            GLib.Bytes.new(data), GdkPixbuf.Colorspace.RGB, False, 8, width, height, len(data) // height)
        self.area.queue_draw()

    def draw(self, cairo: Any, width: int, height: int) -> None:
        if self.pixbuf:
            scale = min(width / self.pixbuf.get_width(), height / self.pixbuf.get_height())
            cairo.scale(scale, scale)
            Gdk.cairo_set_source_pixbuf(cairo, self.pixbuf, 0, 0)
            cairo.paint()


class Plot(View):
    """Values over the sensor's codes, on a logarithmic axis."""

    def __init__(self, title: str, color: tuple[float, float, float]) -> None:
        super().__init__(title, 220)
        self.color = color
        self.values = [0.0] * BINS
        self.codes = 4096

    def plot(self, values: list[float], codes: int) -> None:
        self.values, self.codes = values, codes
        self.area.queue_draw()

    def draw(self, cairo: Any, width: int, height: int) -> None:
        cairo.set_source_rgb(0.11, 0.12, 0.13)
        cairo.paint()
        cairo.translate(40, height - 24)
        width, height = width - 62, height - 38
        decades = math.ceil(math.log10(max(*self.values, 10)))
        self.draw_axes(cairo, width, height, decades)

        for index, value in enumerate(self.values):
            cairo.line_to(width * index / (BINS - 1), -height * math.log10(max(value, 1)) / decades)
        cairo.set_source_rgb(*self.color)
        cairo.set_line_width(1.5)
        cairo.stroke_preserve()
        cairo.line_to(width, 0)
        cairo.line_to(0, 0)
        cairo.set_source_rgba(*self.color, 0.25)
        cairo.fill()

    def draw_axes(self, cairo: Any, width: int, height: int, decades: int) -> None:
        cairo.set_source_rgb(0.65, 0.67, 0.7)
        for decade in range(decades + 1):
            y = round(-height * decade / decades)
            cairo.move_to(-32, y + 4)
            cairo.show_text(f"1e{decade}")
            cairo.rectangle(0, y, width, 0.2)
        for quarter in range(5):
            x = width * quarter // 4
            cairo.move_to(x - 12 * bool(quarter), 16)
            cairo.show_text(str(self.codes * quarter // 4))
            cairo.rectangle(x, 0, 0.2, -height)
        cairo.fill()


class Histogram(Plot):
    def __init__(self) -> None:
        super().__init__("Histogram: pixels by sensor code", (0.38, 0.65, 0.95))

    def show(self, sample: Gst.Sample) -> None:
        (width, height), (bpp, sensor_bits) = get_size(sample), get_depths(sample)
        rows = np.frombuffer(get_bytes(sample), "<u2" if bpp > 8 else "u1").reshape(height, -1)
        counts = np.bincount(rows[:, :width].ravel() >> (bpp - 8), minlength=BINS)
        self.plot(counts[:BINS].tolist(), 1 << sensor_bits)


class Curve(Plot):
    def __init__(self) -> None:
        super().__init__("Response curve: light by sensor code", (0.98, 0.68, 0.25))

    def show(self, sample: Gst.Sample) -> None:
        codes = 1 << get_depths(sample)[1]
        buffer = sample.get_buffer()
        meta = buffer.get_custom_meta("ImagerFrameMeta")
        text = meta and meta.get_structure().get_value("breakpoints") or f"0:0,{codes}:{codes}"
        points = np.array([point.split(":") for point in text.split(",")], float)
        self.plot(np.interp(np.linspace(0, codes, BINS), points[:, 0], points[:, 1]).tolist(), codes)
