"""Works the tuner's widgets on an X server of its own. TUNER_SCREENSHOT=FILE.png keeps a picture."""
import os
import subprocess
import sys
import tempfile
import time
import unittest

import numpy as np

from programs import SCRIPTS, launch, require

if "TUNER_ON_XVFB" not in os.environ:
    require("Xvfb", "sh", "-c", "command -v xvfb-run && command -v xauth")
    require("GTK 3 or GStreamer for Python", sys.executable, "-c",
            "import gi; gi.require_versions({'Gtk': '3.0', 'Gst': '1.0'}); gi.require_foreign('cairo')")
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(TUNER_ON_XVFB="1", XDG_DATA_HOME=home, GDK_BACKEND="x11", GTK_THEME="Adwaita:dark",
                          NO_AT_BRIDGE="1", GSETTINGS_BACKEND="memory", GIO_USE_VFS="local")
        xvfb = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1600x900x24"]
        sys.exit(subprocess.call([*xvfb, sys.executable, *sys.argv]))

sys.path.insert(0, str(SCRIPTS / "tuner"))
from toolkit import Gdk, Gst, Gtk  # noqa: E402
from tuner import Tuner  # noqa: E402

Gst.init(None)


def get_pixels(pixbuf):
    return np.frombuffer(pixbuf.get_pixels(), np.uint8)


def grab(widget):
    window = widget.get_window()
    return Gdk.pixbuf_get_from_window(window, 0, 0, window.get_width(), window.get_height())


def get_brightness(view):
    """As the X server shows it."""
    return get_pixels(grab(view.area)).mean()


class Tuning(unittest.TestCase):
    def setUp(self):
        # PyGObject only prints what a callback raises.
        self.raised = []
        sys.excepthook = lambda *error: self.raised.append(error[1])
        self.tuner = Tuner()
        self.addCleanup(self.tuner.window.destroy)
        self.wait_for(lambda: self.tuner.before.pixbuf and self.tuner.after.pixbuf
                      and any(self.tuner.curve.values))
        drawn = time.monotonic() + 1
        self.wait_for(lambda: time.monotonic() > drawn and get_brightness(self.tuner.after) > 70)

    def wait_for(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            self.assertLess(time.monotonic(), deadline, self.tuner.header.get_subtitle())
            self.assertEqual(self.raised, [])
            Gtk.main_iteration()

    def turn(self, page, name, value):
        holder, field = self.tuner.pages[page].inputs[name]
        holder.set_property(field, value)

    def test_plots_show_the_sensor(self):
        self.assertEqual(sum(self.tuner.histogram.values), 664 * 504)
        self.assertGreater(max(self.tuner.curve.values), 100000)
        if path := os.environ.get("TUNER_SCREENSHOT"):
            grab(self.tuner.window).savev(path, "png", ["compression"], ["9"])
        self.tuner.preset.set_text("linear")
        self.tuner.load.clicked()
        self.wait_for(lambda: max(self.tuner.curve.values) == 4096)

    def test_a_filters_control_changes_only_the_corrected_picture(self):
        before, after = get_brightness(self.tuner.before), get_brightness(self.tuner.after)
        self.turn("Develop", "exposure-stops", -4)
        self.wait_for(lambda: get_brightness(self.tuner.after) < 0.6 * after)
        self.assertAlmostEqual(get_brightness(self.tuner.before), before, delta=2)

    def test_a_cameras_control_changes_the_raw_picture(self):
        before = get_brightness(self.tuner.before)
        self.turn("Camera", "exposure", 500)
        self.wait_for(lambda: get_brightness(self.tuner.before) < 0.7 * before)

    def test_preset_loads_here_and_in_a_launch_line(self):
        self.turn("Black level", "mode", "1")
        self.turn("Black level", "level", 100)
        self.turn("Black level", "crop", False)
        self.turn("Camera", "breakpoint1-level", 70)
        self.tuner.preset.set_text("mine")
        self.tuner.save.clicked()

        line = "kac9617src num-buffers=1 is-live=false {} ! rawblacklevel {} ! fdsink"
        camera = ("optical-black=true chip-black-level=false breakpoint1-level=70 breakpoint1-slope=1024"
                  " breakpoint2-level=160 breakpoint2-slope=76")
        self.assertTrue(launch(line.format("@preset=mine", "@preset=mine"))
                        == launch(line.format(camera, "mode=fixed level=100")))

        self.turn("Black level", "level", 7)
        self.tuner.load.clicked()
        page = self.tuner.pages["Black level"]
        self.assertEqual(page.element.get_property("level"), 100)
        self.assertEqual(page.inputs["level"][0].get_value(), 100)

    def test_a_bad_value_is_named_and_undone(self):
        after = get_brightness(self.tuner.after)
        holder, field = self.tuner.pages["Black level"].inputs["level"]
        earlier = holder.get_property(field)
        self.turn("Black level", "level", 5000)
        self.wait_for(lambda: "level: 5000" in (self.tuner.header.get_subtitle() or ""))
        self.assertFalse(self.tuner.halted)
        self.assertEqual(holder.get_property(field), earlier)
        self.turn("Develop", "exposure-stops", -4)
        self.wait_for(lambda: get_brightness(self.tuner.after) < 0.6 * after)

    def test_bad_preset_names_are_refused(self):
        self.tuner.preset.set_text("a]b")
        for button, answer in (self.tuner.save, "Name the preset"), (self.tuner.load, "Cannot load"):
            button.clicked()
            self.assertIn(answer, self.tuner.header.get_subtitle())


unittest.main()
