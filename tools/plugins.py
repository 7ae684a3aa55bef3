"""What the built plugins say of themselves."""
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("TEST_BUILD_DIR", ROOT / "build"))


@dataclass
class Property:
    name: str
    type: str
    description: str
    access: str  # "read-only", "ready", "playing" or "controllable"
    default: str
    limits: tuple[float, float] | None
    choices: dict[str, int]


@dataclass
class Element:
    name: str
    description: str
    caps: dict[str, Any]  # Gst.Caps by pad
    listed_caps: dict[str, Any]  # the same as the registry lists them, without former names
    properties: list[Property]
    signals: dict[str, str]  # signatures by name
    has_presets: bool


def number(value: float) -> str:
    return f"{value:.10g}"


def is_ours(gtype: Any) -> bool:
    return str(gtype.name).startswith(("GstRaw", "GstImager", "GstLm", "GstKac", "GstLibRaw", "GstDng"))


def get_access(flags: int) -> str:
    if not flags & GObject.ParamFlags.WRITABLE:
        return "read-only"
    if flags & Gst.PARAM_CONTROLLABLE:
        return "controllable"
    return "playing" if flags & Gst.PARAM_MUTABLE_PLAYING else "ready"


def inspect_default(element: str, name: str) -> str:
    """For a type that Python cannot read without gst-python."""
    page = subprocess.check_output(["gst-inspect-1.0", element], text=True, stderr=subprocess.DEVNULL)
    return str(re.findall(rf"^  {name} +:.*?Default: (\S+)", page, re.M | re.S)[0])


def describe_property(element: Any, pspec: Any) -> Property:
    kind, default, limits, choices = pspec.value_type.name, "", None, {}
    if pspec.value_type.is_a(GObject.TYPE_ENUM):
        values = type(element.get_property(pspec.name)).__enum_values__
        kind, default = "enum", values[int(pspec.default_value)].value_nick
        choices = {value.value_nick: code for code, value in values.items()}
    elif kind == "gboolean":
        default = str(bool(pspec.default_value)).lower()
    elif kind in ("gint", "guint", "gint64", "guint64", "gdouble", "gfloat"):
        default, limits = number(pspec.default_value), (pspec.minimum, pspec.maximum)
    elif kind == "gchararray":
        default = pspec.default_value or ""
    elif kind == "GstFraction":
        default = inspect_default(element.get_factory().get_name(), pspec.name)
    return Property(pspec.name, kind, pspec.blurb, get_access(pspec.flags), default, limits, choices)


def list_signals(gtype: Any) -> dict[str, str]:
    signals = {}
    while is_ours(gtype):
        for signal in map(GObject.signal_query, GObject.signal_list_ids(gtype)):
            parameters = ", ".join(parameter.name for parameter in signal.param_types)
            signals[signal.signal_name] = f"({parameters}) -> {signal.return_type.name}"
        gtype = gtype.parent
    return dict(sorted(signals.items()))


def describe_element(factory: Any) -> Element:
    element = factory.create(None)
    return Element(
        factory.get_name(), factory.get_metadata("description"),
        {pad.get_name(): pad.get_pad_template_caps() for pad in element.pads},
        {pad.get_name(): element.get_pad_template(pad.get_name()).get_caps() for pad in element.pads},
        [describe_property(element, pspec) for pspec in element.list_properties()
         if is_ours(pspec.owner_type)],
        list_signals(element.__gtype__), isinstance(element, Gst.Preset))


def list_features(kind: Any) -> list[Any]:
    os.environ["GST_PLUGIN_PATH"] = f"{BUILD}/gst/source:{BUILD}/gst/filters:{BUILD}/gst/files"
    Gst.init(None)
    return [factory for plugin in ("imager", "rawfilters", "rawfiles")
            for factory in sorted(Gst.Registry.get().get_feature_list_by_plugin(plugin),
                                  key=lambda factory: str(factory.get_name()))
            if isinstance(factory, kind)]


def load() -> list[Element]:
    return [describe_element(factory) for factory in list_features(Gst.ElementFactory)]


def list_device_providers() -> list[str]:
    return [factory.get_name() for factory in list_features(Gst.DeviceProviderFactory)]


def list_formats(caps: Any) -> dict[str, list[str]]:
    """The format names of each media type."""
    formats: dict[str, list[str]] = {}
    for structure in caps.to_string().split("; "):
        names = formats.setdefault(re.split("[,(]", structure)[0], [])
        field = structure.partition("format=(string)")[2]
        listed = field[1:].partition("}")[0] if field.startswith("{") else field.split(",")[0]
        for name in listed.replace("(string)", "").replace(",", " ").split():
            if name not in names:
                names.append(name)
    return formats


def read_frame_meta() -> dict[str, str]:
    """The types of the fields that a frame with a curve has once black is subtracted."""
    pipeline = Gst.parse_launch(
        "kac9617src @preset=hdr is-live=false ! rawblacklevel pedestal=1 ! appsink name=sink")
    pipeline.set_state(Gst.State.PLAYING)
    buffer = pipeline.get_by_name("sink").emit("pull-sample").get_buffer()
    meta = buffer.get_custom_meta("ImagerFrameMeta").get_structure()
    names = [meta.nth_field_name(index) for index in range(meta.n_fields())]
    fields = {name: meta.get_field_type(name).name for name in names}
    pipeline.set_state(Gst.State.NULL)
    # These need a black level for each colour, and a clipped frame with a shading reference, or a raw file.
    return fields | {"black-levels": "GstValueArray", "headroom": "gdouble", "red-gain": "gdouble",
                     "blue-gain": "gdouble", "color-matrix": "GstValueArray", "white-curve": "GstValueArray"}
