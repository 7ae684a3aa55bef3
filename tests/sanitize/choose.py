"""Reads `meson introspect --tests`, and prints the names of some of the C test programs.

Usage: choose.py SUITE|all [GLOB...], where a glob matches the name of a test or a suite.
"""
import fnmatch
import json
import os
import sys


def main(suite: str, *globs: str) -> None:
    for test in json.load(sys.stdin):
        suites = [name.partition(":")[2] for name in test["suite"]]
        is_program = os.path.basename(test["cmd"][0]) == "test-" + test["name"]
        is_named = any(fnmatch.filter([test["name"], *suites], glob) for glob in globs or ["*"])
        if is_program and is_named and suite in ["all", *suites]:
            print(test["name"])


if __name__ == "__main__":
    main(*sys.argv[1:])
