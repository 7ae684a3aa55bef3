"""A page of controls for any element, made from what its properties say of themselves."""
from toolkit import GObject, Gst, Gtk

INTEGERS = (GObject.TYPE_INT, GObject.TYPE_UINT)
FIRST = ("exposure", "auto-exposure", "gain", "breakpoint", "level", "mode")  # the most used names
WIDEST_SLIDER = 20000  # beyond this range a slider is too coarse to be of use


def is_tunable(spec: GObject.ParamSpec) -> bool:
    while_playing = Gst.PARAM_CONTROLLABLE | Gst.PARAM_MUTABLE_PLAYING
    if spec.name == "post-messages":  # the tuner's own business
        return False
    return bool(spec.flags & GObject.ParamFlags.WRITABLE and int(spec.flags) & while_playing)


class Controls:
    def __init__(self, element: Gst.Element) -> None:
        self.element = element
        self.inputs: dict[str, tuple[GObject.Object, str]] = {}  # what holds each value, and where
        self.refreshing = False
        grid = Gtk.Grid(row_spacing=6, column_spacing=12, margin=12)
        specs = filter(is_tunable, element.list_properties())
        for row, spec in enumerate(sorted(specs, key=lambda spec: not spec.name.startswith(FIRST))):
            if widget := self.make_widget(spec):
                widget.set_tooltip_text(spec.blurb)
                grid.attach(Gtk.Label(label=spec.name, xalign=0, tooltip_text=spec.blurb), 0, row, 1, 1)
                grid.attach(widget, 1, row, 1, 1)
        self.widget = Gtk.ScrolledWindow(hscrollbar_policy=Gtk.PolicyType.NEVER, child=grid)
        self.refresh()

    def make_widget(self, spec: GObject.ParamSpec) -> Gtk.Widget | None:
        kind = spec.value_type
        if kind == GObject.TYPE_BOOLEAN:
            return self.attach(spec, Gtk.Switch(halign=Gtk.Align.END), "active")
        if kind == GObject.TYPE_STRING:
            return self.attach(spec, Gtk.Entry(placeholder_text="Enter applies"), "text", "activate")
        if kind.is_a(GObject.TYPE_ENUM):
            choices = Gtk.ComboBoxText()
            enum = type(self.element.get_property(spec.name))
            for number, choice in enum.__enum_values__.items():
                choices.append(str(number), choice.value_nick)
            return self.attach(spec, choices, "active-id")
        if kind in INTEGERS or kind == GObject.TYPE_DOUBLE:
            return self.make_number(spec)
        return None

    def make_number(self, spec: GObject.ParamSpec) -> Gtk.Widget:
        span = spec.maximum - spec.minimum
        digits = 0 if spec.value_type in INTEGERS else 2
        step = 0.05 if digits and span <= 100 else 1
        value = Gtk.Adjustment(lower=spec.minimum, upper=spec.maximum, step_increment=step,
                               page_increment=10 * step)
        self.attach(spec, value, "value")
        box = Gtk.Box(spacing=6, hexpand=True)
        box.pack_end(Gtk.SpinButton(adjustment=value, digits=digits, width_chars=8), False, False, 0)
        if span <= WIDEST_SLIDER:
            box.pack_end(Gtk.Scale(adjustment=value, draw_value=False, width_request=90), True, True, 0)
        return box

    def attach(self, spec: GObject.ParamSpec, holder: GObject.Object, field: str,
               signal: str = "") -> GObject.Object:
        self.inputs[spec.name] = holder, field
        holder.connect(signal or f"notify::{field}", lambda *_: self.apply(spec))
        return holder

    def apply(self, spec: GObject.ParamSpec) -> None:
        if self.refreshing:
            return
        holder, field = self.inputs[spec.name]
        value = holder.get_property(field)
        if spec.value_type in INTEGERS or field == "active-id":
            value = round(float(value))
        self.element.set_property(spec.name, None if value == "" else value)

    def refresh(self, *only: str) -> None:
        """Shows the element's values. They are not bound: a streaming thread must not touch GTK."""
        self.refreshing = True
        for name, (holder, field) in self.inputs.items():
            if only and name not in only:
                continue
            value = self.element.get_property(name)
            if field == "active-id":
                value = str(int(value))
            holder.set_property(field, "" if value is None else value)
        self.refreshing = False
