"""unittest.main (), except that a program with a skipped case and no failure ends as skipped."""
import sys
import unittest

EXIT_SKIPPED = 77


def main():
    result = unittest.main(verbosity=2, exit=False).result
    sys.exit(1 if not result.wasSuccessful() else EXIT_SKIPPED if result.skipped else 0)
