"""The build keeps the recorded public surface, and the check can tell when it does not."""
import os
import sys
import unittest

sys.path.insert(0, os.path.join(os.environ["TEST_SOURCE_DIR"], "tools"))
import surface  # noqa: E402


class Surface(unittest.TestCase):
    def test_build_matches_the_record(self):
        self.assertEqual(surface.main(), 0)

    def test_record_has_every_kind(self):
        kinds = {line.split()[0] for line in surface.RECORD.read_text().splitlines()[1:]}
        self.assertEqual(kinds, {"element", "interface", "caps", "range", "property", "choices", "signal",
                                 "device-provider", "meta", "symbol", "function", "enum", "struct",
                                 "presets", "command"})

    def test_what_counts_as_a_break(self):
        for promise, kept, broken in [
            ("range a.gain 1 5.6", "range a.gain 0.5 8", "range a.gain 1 5"),
            ("choices a.mode off=0 on=1", "choices a.mode off=0 on=1 auto=2", "choices a.mode on=0 off=1"),
            ("choices kac9617src.trigger-mode off=0 software=1 pulse=2",
             "choices kac9617src.trigger-mode off=0 pulse=2",
             "choices kac9617src.trigger-mode off=0 pulse=1"),
            ("choices lm9617src.trigger-mode off=0 software=1",
             "choices lm9617src.trigger-mode off=0 software=1", "choices lm9617src.trigger-mode off=0"),
            ("caps a.src video/x GRAY8", "caps a.src video/x GRAY8 RGB", "caps a.src video/x RGB"),
            ("property a.x gint playing 0", "property a.x gint controllable 0", "property a.x gint ready 0"),
            ("property a.x gint playing 0", "property a.x gint playing 0", "property a.x gint playing 1"),
            ("struct Frame 1 int x", "struct Frame 1 int x", "struct Frame 2 int x"),
        ]:
            self.assertEqual(surface.find_breaks([kept], [promise]), [])
            self.assertEqual(surface.find_breaks([broken], [promise]), [promise])
            self.assertEqual(surface.find_breaks([], [promise]), [promise])


if __name__ == "__main__":
    unittest.main(verbosity=2)
