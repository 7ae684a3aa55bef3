#!/usr/bin/python3
"""Counts the instructions that each kernel executes under qemu, and prints a Markdown table.

Usage: count.py SYSROOT TEST_KERNELS
It fails if a kernel that should have NEON code takes no fewer instructions than the C path.
"""
import os
import subprocess
import sys
from collections.abc import Iterable


def marked_counts(trace: Iterable[bytes]) -> list[int]:
    """The instructions between each two calls of trace_mark (). qemu lists a block's instructions
    when it translates it, and then its address each time that it runs."""
    sizes: dict[int, int] = {}
    counts: list[int] = []
    block = None
    counting = False
    for line in trace:
        if line.startswith(b"Trace"):
            if line.endswith(b" trace_mark\n"):
                counting = not counting
                counts += [0] if counting else []
            elif counting:
                counts[-1] += sizes[int(line.split(b"/")[1], 16)]
        elif line.startswith(b"IN:"):
            block = None
        elif line.startswith(b"0x"):
            if block is None:
                block = int(line.split(b":")[0], 16)
                sizes[block] = 0
            sizes[block] += 1
    return counts


def run(sysroot: str, program: str) -> tuple[list[str], list[int]]:
    reading, writing = os.pipe()
    command = ["qemu-aarch64", "-L", sysroot, "-U", "RAW_FILTERS_PATH", "-d", "in_asm,exec,nochain",
               "-D", f"/dev/fd/{writing}", program, "--mark"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, pass_fds=[writing]) as qemu:
        os.close(writing)
        with open(reading, "rb") as trace:
            counts = marked_counts(trace)
        kernels = qemu.communicate()[0].splitlines()
    if qemu.returncode or not kernels or len(counts) != 2 * len(kernels):
        sys.exit(f"{program} ended with {qemu.returncode}, {len(kernels)} kernels and {len(counts)} counts")
    return kernels, counts


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    kernels, counts = run(*sys.argv[1:])
    slow = []
    print(f"| {'Instructions a pixel':28} | {'neon':>7} | {'c':>7} | c / neon |")
    print(f"|{'-' * 30}|{'-' * 9}|{'-' * 9}|{'-' * 10}|")
    for kernel, c, neon in zip(kernels, counts[::2], counts[1::2]):
        name, is_plain, pixels = kernel.split()
        print(f"| {name:28} | {neon / int(pixels):7.2f} | {c / int(pixels):7.2f} | {c / neon:8.1f} |")
        if is_plain == "0" and neon >= c:
            slow.append(name)
    if slow:
        sys.exit(f"NEON saves no instructions in {', '.join(slow)}")


if __name__ == "__main__":
    main()
