"""Works the tuner's widgets on an X server of its own. TUNER_SCREENSHOT=FILE.png keeps a picture."""
import contextlib
import os
import re
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

import numpy as np

import skips
from programs import SCRIPTS, launch, require

if "TUNER_ON_XVFB" not in os.environ:
    require("Xvfb", "sh", "-c", "command -v xvfb-run && command -v xauth")
    require("GTK 3 or GStreamer for Python", sys.executable, "-c",
            "import gi; gi.require_versions({'Gtk': '3.0', 'Gst': '1.0'}); gi.require_foreign('cairo')")
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(TUNER_ON_XVFB="1", XDG_DATA_HOME=home, GDK_BACKEND="x11", GTK_THEME="Adwaita:dark",
                          NO_AT_BRIDGE="1", GSETTINGS_BACKEND="memory", GIO_USE_VFS="local")
        xvfb = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1366x768x24"]
        sys.exit(subprocess.call([*xvfb, sys.executable, *sys.argv]))

sys.path.insert(0, str(SCRIPTS / "tuner"))
from sources import SourceError  # noqa: E402
from toolkit import Gdk, GLib, Gst, Gtk  # noqa: E402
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


class Case(unittest.TestCase):
    def setUp(self):
        # PyGObject only prints what a callback raises.
        self.raised = []
        sys.excepthook = lambda *error: self.raised.append(error[1])
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.tuner = None
        self.addCleanup(self.close)

    def close(self):
        if self.tuner:
            self.tuner.window.destroy()
        self.tuner = None

    def open(self, *words):
        self.close()
        self.tuner = Tuner([str(word) for word in words]) if words else Tuner()

    def play(self, *words):
        self.open(*words)
        self.wait_for(lambda: self.tuner.before.pixbuf and self.tuner.after.pixbuf
                      and any(self.tuner.curve.values))

    def assert_fits(self):
        """In 1366x768, less a desktop's panel and dock."""
        self.wait_for(lambda: self.tuner.after.area.get_allocated_width() > 1)
        window = self.tuner.window
        self.assertLessEqual(max(window.get_allocated_width(), window.get_preferred_width()[0]), 1300)
        self.assertLessEqual(max(window.get_allocated_height(), window.get_preferred_height()[0]), 700)

    def wait_for(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            self.assertLess(time.monotonic(), deadline, self.tuner.header.get_subtitle())
            self.assertEqual(self.raised, [])
            Gtk.main_iteration()

    def turn(self, page, name, value):
        holder, field = self.tuner.pages[page].inputs[name]
        holder.set_property(field, value)


class Tuning(Case):
    def setUp(self):
        super().setUp()
        self.play()
        drawn = time.monotonic() + 1
        self.wait_for(lambda: time.monotonic() > drawn and get_brightness(self.tuner.after) > 70)

    def test_plots_show_the_sensor(self):
        self.assertEqual(sum(self.tuner.histogram.values), 664 * 504)
        self.assertGreater(max(self.tuner.curve.values), 100000)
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


class Sources(Case):
    def test_the_window_fits_a_small_screen(self):
        for source in "kac9617", "lm9617", "lm9627", "lm9810", "lm9820", "lm98519":
            with self.subTest(source):
                self.open(source + "src")
                self.tuner.say("long " * 200)
                self.tuner.chart.finish("long " * 200)
                self.assert_fits()

    def test_a_missing_v4l2_camera_is_named(self):
        device = self.folder / "no ! camera"
        self.open("rawv4l2src", f"device={device}")
        self.wait_for(lambda: self.tuner.halted)
        self.assertIn(str(device), self.tuner.header.get_subtitle())
        for name in "exposure", "auto-exposure", "controls":
            self.assertIn(name, self.tuner.pages["Camera"].inputs)
        self.assert_fits()

    def test_the_exposure_that_was_chosen_is_shown(self):
        self.play("lm9627src", "exposure=200")
        control = self.tuner.pages["Camera"].inputs["exposure"][0]

        def get_shown_us():
            return 1000 * float(self.tuner.readout.widget.get_text().split()[1])

        self.assertAlmostEqual(get_shown_us(), 200, delta=70)
        self.turn("Camera", "auto-exposure", True)
        self.wait_for(lambda: get_shown_us() > 2000 and abs(control.get_value() - get_shown_us()) < 10)
        self.wait_for(lambda: "stops" in self.tuner.readout.widget.get_text())
        self.turn("Camera", "auto-exposure", False)
        self.wait_for(lambda: get_shown_us() < 300 and control.get_value() < 300)

    def test_a_still_follows_the_controls(self):
        codes = np.tile(np.repeat([400, 2000], 32), (48, 1))
        pgm, raw = self.folder / "a \"b\" ! $c\\.pgm", self.folder / "frame.raw"
        pgm.write_bytes(b"P5 64 48 4095\n" + codes.astype(">u2").tobytes())
        raw.write_bytes(codes.astype("<u2").tobytes())
        for words in [pgm], [pgm, "order=rggb"], [raw, "width=64", "height=48", "bit-depth=12", "order=bggr"]:
            with self.subTest(words):
                self.play(*words)
                for code in 400, 2000:
                    self.assertEqual(self.tuner.histogram.values[code // 16], 32 * 48)
                self.assert_fits()
                after = get_pixels(self.tuner.after.pixbuf).mean()
                self.turn("Develop", "exposure-stops", -4)
                self.wait_for(lambda: get_pixels(self.tuner.after.pixbuf).mean() < 0.6 * after)

    def test_a_still_returns_after_an_error(self):
        path = self.folder / "frame.pgm"
        path.write_bytes(b"P5 32 32 255\n" + bytes(range(256)) * 4)
        self.open(path)
        self.turn("Black level", "level", 5000)
        self.wait_for(lambda: self.tuner.halted)
        self.turn("Black level", "level", 5)
        self.wait_for(lambda: self.tuner.after.pixbuf)

    def test_several_frames_play_in_a_loop(self):
        path = self.folder / "frames.raw"
        path.write_bytes(b"".join(bytes([code]) * 1024 for code in (50, 100, 150)))
        self.play(path, "width=32", "height=32", "bit-depth=8")
        for code in 150, 50, 100:
            self.wait_for(lambda: self.tuner.histogram.values[code] == 1024)

    def test_a_dng_is_known_by_its_content(self):
        if not Gst.ElementFactory.find("librawdec"):
            self.skipTest("built without LibRaw")
        path = self.folder / "take"
        launch("lm9627src num-buffers=1 exposure=10000 ! dngenc ! filesink", f"location={path}")
        self.play(path)
        self.assertAlmostEqual(float(self.tuner.readout.widget.get_text().split()[1]), 10, delta=0.1)
        self.assert_fits()

    def test_bad_arguments_are_named(self):
        path = self.folder / "frame.raw"
        path.write_bytes(bytes(100))
        for words, cause in (([self.folder / "none.pgm"], "no file or element"), ([path], "width"),
                             ([path, "width=64", "height=48", "bit-depth=8"], "100"),
                             ([path, "order=red"], "red"), (["lm9627src", "!", "fakesink"], "'!'"),
                             (["lm9627src", 'gain=1" ! fakesink name="a'], "not a value"),
                             (["lm9627src", "@preset=none"], "no preset"), (["rawdevelop"], "not a source")):
            with self.subTest(words), self.assertRaisesRegex((SourceError, GLib.Error), cause):
                self.open(*words)


class Charts(Case):
    SCENE = ["lm9627src", "emulator-scene=color-chart", "emulator-crosstalk=1"]

    def measure(self, path, kelvin=""):
        chart = self.tuner.chart
        chart.location.set_text(str(path))
        chart.kelvin.set_text(kelvin)
        chart.button.clicked()
        self.wait_for(chart.button.get_sensitive)
        return chart.result.get_text()

    def get_red_patch(self, view):
        """Its green as a share of its red."""
        pixbuf = view.pixbuf
        rows = get_pixels(pixbuf).reshape(pixbuf.get_height(), -1, 3)
        red, green, _ = rows[274:294, 274:294].mean(axis=(0, 1))
        return green / red

    def test_a_cameras_chart_is_measured_saved_and_applied(self):
        self.enterContext(contextlib.chdir(self.folder))
        path = Path.cwd() / "camera.json"
        self.play(*self.SCENE)
        result = self.measure(path.name, "6500")
        before, after = map(float, re.findall(r"([\d.]+) (?:before|after)", result))
        self.assertGreater(before, 5)
        self.assertLess(after, 2)
        # Uncorrected, the chip's nominal response gives 0.30; the meta's matrix would take most of it away.
        self.assertGreater(self.get_red_patch(self.tuner.before), 0.22)
        self.assertIn("6500", path.read_text())
        self.wait_for(lambda: self.tuner.pages["Develop"].inputs["tuning-file"][0].get_text() == str(path))
        self.assert_fits()
        if screenshot := os.environ.get("TUNER_SCREENSHOT"):
            drawn = time.monotonic() + 2
            self.wait_for(lambda: time.monotonic() > drawn)
            grab(self.tuner.window).savev(screenshot, "png", ["compression"], ["9"])

    def test_a_files_colours_become_true(self):
        path = self.folder / "frame.raw"
        launch(" ".join(self.SCENE) + " num-buffers=1 ! video/x-bayer,format=grbg12le ! filesink",
               f"location={path}")
        self.play(path, "width=648", "height=488", "bit-depth=12", "order=grbg")
        self.assertGreater(self.get_red_patch(self.tuner.after), 0.5)
        self.assertIn("Saved", self.measure(self.folder / 'my "camera" ! 1.json'))
        # The chart's red is (175, 54, 60) in sRGB.
        self.wait_for(lambda: abs(self.get_red_patch(self.tuner.after) - 54 / 175) < 0.1)

    def test_a_failure_is_explained_and_the_picture_goes_on(self):
        path = self.folder / "camera.json"
        self.play("lm9627src")
        self.assertRegex(self.measure(path), "(?i)no .*(chart|ColorChecker)")
        self.assertIn("kelvin", self.measure(path, "warm"))
        self.assertIn("Name", self.measure(""))
        self.assertFalse(path.exists())
        self.assertIsNone(self.tuner.develop.get_property("tuning-file"))
        shown = self.tuner.after.pixbuf
        self.wait_for(lambda: self.tuner.after.pixbuf is not shown)
        self.assertFalse(self.tuner.halted)


skips.main()
