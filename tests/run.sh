#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. Arguments go to `meson test`.
set -euo pipefail
cd "$(dirname "$0")/.."

./bootstrap test manual
meson test -C build --print-errorlogs "$@"

# The suite `stress` runs under GStreamer's leak tracer.
if grep -m 20 -E 'object-alive, type-name=\(string\)[A-Z]' build/meson-logs/testlog.txt; then
  echo "Failed: objects have leaked. See build/meson-logs/testlog.txt" >&2
  exit 1
fi
