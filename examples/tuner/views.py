"""What the tuner draws. Each view takes a GstSample."""
import math
import re
from typing import Any

import numpy as np

from toolkit import Gdk, GdkPixbuf, GLib, Gst, Gtk, Pango

BINS = 256
MOST_COUNTED = 1 << 20  # pixels in a histogram, to keep the window responsive
WIDEST_PICTURE = 1280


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


def get_sample_type(sample: Gst.Sample) -> str:
    caps = sample.get_caps()
    name = caps.get_structure(0).get_value("format").lower()
    bits = int((re.findall(r"\d+", name) or [8])[0])
    return (">" if name.endswith("be") else "<") + ("u1" if bits == 8 else "u2" if bits <= 16 else "u4")


def get_meta(sample: Gst.Sample, field: str) -> Any:
    buffer = sample.get_buffer()
    meta = buffer.get_custom_meta("ImagerFrameMeta")
    return meta and meta.get_structure().get_value(field)


class Readout:
    """What the camera and rawdevelop chose for the latest frame."""

    def __init__(self) -> None:
        self.widget = Gtk.Label(xalign=0, ellipsize=Pango.EllipsizeMode.END)
        self.camera = self.develop = ""

    def show(self, sample: Gst.Sample) -> None:
        exposure_us, gain = get_meta(sample, "exposure"), get_meta(sample, "gain")
        self.camera = f"Exposure {round(exposure_us / 1000, 3):g} ms    " if exposure_us else ""
        self.camera += f"Gain {gain:.2f}    " if gain else ""
        self.widget.set_text(self.camera + self.develop)

    def show_message(self, fields: Gst.Structure) -> None:
        self.develop = f"Digital gain {fields.get_value('exposure-stops'):+.1f} stops"
        if kelvin := fields.get_value("color-temperature"):
            self.develop += f"    Light {round(kelvin, -1):.0f} K"
        self.widget.set_text(self.camera + self.develop)


class View:
    def __init__(self, title: str, height: int) -> None:
        self.area = Gtk.DrawingArea(width_request=240, height_request=height, hexpand=True)
        self.area.connect("draw", lambda area, cairo: self.draw(
            cairo, area.get_allocated_width(), area.get_allocated_height()))
        self.widget = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=6)
        self.widget.add(Gtk.Label(label=f"<b>{title}</b>", use_markup=True, xalign=0))
        self.widget.pack_start(self.area, True, True, 0)

    def draw(self, cairo: Any, width: int, height: int) -> None:
        raise NotImplementedError


class Picture(View):
    def __init__(self, title: str) -> None:
        super().__init__(title, 150)
        self.area.set_vexpand(True)
        self.pixbuf: GdkPixbuf.Pixbuf | None = None

    def show(self, sample: Gst.Sample) -> None:
        (width, height), data = get_size(sample), get_bytes(sample)
        self.pixbuf = GdkPixbuf.Pixbuf.new_from_bytes(
            GLib.Bytes.new(data), GdkPixbuf.Colorspace.RGB, False, 8, width, height, len(data) // height)
        if width > WIDEST_PICTURE:
            self.pixbuf = self.pixbuf.scale_simple(
                WIDEST_PICTURE, max(height * WIDEST_PICTURE // width, 1), GdkPixbuf.InterpType.NEAREST)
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
        super().__init__(title, 160)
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
        rows = np.frombuffer(get_bytes(sample), get_sample_type(sample)).reshape(height, -1)
        step = math.ceil(math.sqrt(width * height / MOST_COUNTED)) | 1  # odd, to meet every colour
        bins = (rows[::step, :width:step].ravel().astype(np.int64) * BINS) >> bpp
        counts = np.bincount(np.minimum(bins, BINS - 1), minlength=BINS)
        self.plot((counts * step * step).tolist(), 1 << sensor_bits)


class Curve(Plot):
    def __init__(self) -> None:
        super().__init__("Response curve: light by sensor code", (0.98, 0.68, 0.25))

    def show(self, sample: Gst.Sample) -> None:
        codes = 1 << get_depths(sample)[1]
        text = get_meta(sample, "breakpoints") or f"0:0,{codes}:{codes}"
        points = np.array([point.split(":") for point in text.split(",")], float)
        self.plot(np.interp(np.linspace(0, codes, BINS), points[:, 0], points[:, 1]).tolist(), codes)
