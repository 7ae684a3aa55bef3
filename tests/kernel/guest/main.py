"""Runs the cases, one line each. A case's parameters name the devices it needs, from devices.py."""
import contextlib
import faulthandler
import importlib
import inspect
import pathlib
import sys
import time
import traceback
import unittest

import devices
import pipeline

CASE_LIMIT_S = 120


def find_cases(words):
    for path in sorted(pathlib.Path(__file__).parent.glob("test_*.py")):
        for name, case in vars(importlib.import_module(path.stem)).items():
            title = f"{path.stem[5:]}/{name[5:]}".replace("_", "-")
            if name.startswith("test_") and (not words or any(word in title for word in words)):
                yield title, case


def run_case(title, case):
    began = time.monotonic()
    faulthandler.dump_traceback_later(CASE_LIMIT_S, exit=True)
    try:
        with contextlib.ExitStack() as stack:
            needs = [stack.enter_context(getattr(devices, name)())
                     for name in inspect.signature(case).parameters]
            stack.callback(pipeline.stop_all)
            case(*needs)
    except unittest.SkipTest as reason:
        print(f"skip {title}: {reason}")
        return "skipped"
    except Exception:
        print(f"FAIL {title}\n{traceback.format_exc(-3)}")
        return "failed"
    print(f"ok   {title} ({time.monotonic() - began:.1f} s)")
    return "passed"


results = [run_case(*found) for found in find_cases(sys.argv[1:])]
passed, failed, skipped = map(results.count, ["passed", "failed", "skipped"])
print(f"{passed} cases passed, {failed} failed" + (f", {skipped} skipped" if skipped else ""))
