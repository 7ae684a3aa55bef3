#!/usr/bin/env bash
# Runs the kernel-path tests under qemu-user, as processors without AVX2. An instruction that such
# a processor lacks ends a test. Needs a build in build/. Arguments go to `meson test`.
set -euo pipefail
cd "$(dirname "$0")/../.."

if [ "$(uname -m)" != x86_64 ]; then
  echo "Nothing to check: this is not an x86-64 machine"
  exit
fi
command -v qemu-x86_64 >/dev/null || { echo "qemu-x86_64 is missing: run ./bootstrap arm64" >&2; exit 1; }
unset RAW_FILTERS_PATH
ninja -C build --quiet tests/test-kernels

expect_path() { # PROCESSOR PATH [TEST_KERNELS_ARGUMENT...]
  local output
  output=$(qemu-x86_64 -cpu "$1,check=off" build/tests/test-kernels "${@:3}") || { echo "$output"; exit 1; }
  grep -qx "# best path: $2" <<<"$output" || { echo "error: $1 did not get the path $2" >&2; exit 1; }
  echo "$1 gets the path $2"
}

expect_path core2duo orc -r /black -r /badpixel/screen -r /unpack/mipi
expect_path Nehalem sse4 -r /black/subtract
expect_path Penryn sse4 -r /black/subtract
# Penryn has SSE4.1 and nothing later.
meson test -C build --suite paths --print-errorlogs --logbase older-x86 \
  --wrapper 'qemu-x86_64 -cpu Penryn,check=off' "$@"
