#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. Arguments go to `meson test`.
set -euo pipefail
cd "$(dirname "$0")/.."

./bootstrap test manual
meson test -C build --print-errorlogs "$@"
