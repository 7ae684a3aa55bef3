#!/usr/bin/env bash
# On Debian 13: builds with warnings as errors, runs the tests of the elements on GStreamer 1.26,
# and runs v4l2src, rawv4l2src and the sensor subdevice on Linux 6.12. It needs root.
set -euo pipefail
cd "$(dirname "$0")/../.."
[ "${1-}" = --inside ] || exec tests/debian13/enter.sh tests/debian13/run.sh --inside

# Tests of the library alone, and the slow ones of the examples, run on Debian 12 only.
left_out='^(hwlib|emulator|backends|calibration|imagerctl|embedding|examples-scan|badpixel-(quality|training)'
left_out+='|stress-source-(bus-faults|solver|streams))'

./bootstrap --no-build test manual kernel
if [ -f build/build.ninja ]; then meson configure build --werror; else meson setup build --werror; fi

status=0
mapfile -t tests < <(meson test -C build --list | sed 's,.* / ,,' | grep -v -E "$left_out")
tests/run.sh "${tests[@]}" || status=1
if grep -E '"name": "[^"]*neighbours-.*"result": "SKIP"' build/meson-logs/testlog.json; then
  echo "Failed: the tests beside GStreamer 1.26's own elements were skipped." >&2
  status=1
fi
tests/kernel/run.sh ordinary-camera subdevice rawv4l2src || status=1
exit $status
