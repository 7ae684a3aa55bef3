"""Two processes against one pipeline. The receiver picks a free port on the loopback interface."""
import re
import subprocess
import threading
import unittest

from programs import LIMIT_S, PROGRAMS, Case, launch, printed_pipeline, run

FRAMES = 5
SETTINGS = f"is-live=false num-buffers={FRAMES}"
CAMERA = f"kac9617src @preset=hdr optical-black=true chip-black-level=false {SETTINGS}"
FILTERS = "rawblacklevel crop=true ! rawbadpixel ! rawlinearize ! rawdevelop ! video/x-raw,format=RGB"


class Remote(Case):
    def receive(self, command, send):
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as receiver:
            watchdog = threading.Timer(LIMIT_S, receiver.kill)
            watchdog.start()
            try:
                ports = (re.search(r"port (?:= )?([1-9]\d*)$", line) for line in receiver.stdout)
                send(next(filter(None, ports))[1])
                receiver.communicate()
            finally:
                watchdog.cancel()
                receiver.kill()
        self.assertEqual(receiver.returncode, 0)
        frames = (self.folder / "frames").read_bytes()
        self.assertEqual(len(frames), FRAMES * 648 * 488 * 3)
        return frames

    def in_one_pipeline(self, settings=""):
        return launch(f"{CAMERA} {settings} ! {FILTERS} ! fdsink")

    def by_example(self, settings=""):
        return self.receive(
            [PROGRAMS / "remote", "correct", "0", self.folder / "frames"],
            lambda port: run(PROGRAMS / "remote", "capture", port, *f"{SETTINGS} {settings}".split()))

    def by_launch_lines(self):
        """As the manual prints them, but on a free port, for a few frames, and into a file."""
        receiver = printed_pipeline("tcpserversrc").replace("port=5000", "port=0")
        receiver = receiver.replace("autovideosink", "video/x-raw,format=RGB")
        sender = printed_pipeline("kac9617src").replace("kac9617src", f"kac9617src {SETTINGS}")
        return self.receive(
            ["gst-launch-1.0", "-v", *receiver.split(), "!", "filesink", f"location={self.folder}/frames"],
            lambda port: launch(sender.replace("port=5000", f"port={port}")))

    def test_example_gives_the_same_bytes(self):
        self.assertTrue(self.by_example() == self.in_one_pipeline())

    def test_example_follows_the_cameras_settings(self):
        settings = "gain=2 auto-exposure=true"
        self.assertTrue(self.by_example(settings) == self.in_one_pipeline(settings))

    def test_launch_lines_give_the_same_bytes(self):
        self.assertTrue(self.by_launch_lines() == self.in_one_pipeline())


unittest.main()
