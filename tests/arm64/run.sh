#!/usr/bin/env bash
# Cross-builds the kernels for arm64, and runs the kernel-path tests under qemu-user.
# Then it counts their instructions; it cannot time them. Arguments go to `meson test`.
set -euo pipefail
cd "$(dirname "$0")/../.."

for tool in aarch64-linux-gnu-gcc qemu-aarch64; do
  command -v $tool >/dev/null || { echo "$tool is missing: run ./bootstrap arm64" >&2; exit 1; }
done

work=$PWD/build/arm64
sysroot=$work/sysroot
tests/arm64/make-sysroot.sh "$sysroot"

if [ ! -f "$work/build/build.ninja" ]; then
  libraries=$sysroot/usr/lib/aarch64-linux-gnu
  cat >"$work/cross.ini" <<END
[binaries]
c = ['aarch64-linux-gnu-gcc', '--sysroot=$sysroot']
ar = 'aarch64-linux-gnu-ar'
strip = 'aarch64-linux-gnu-strip'
pkgconfig = 'pkg-config'
exe_wrapper = ['qemu-aarch64', '-L', '$sysroot']

[properties]
sys_root = '$sysroot'
pkg_config_libdir = ['$libraries/pkgconfig', '$sysroot/usr/share/pkgconfig']

[host_machine]
system = 'linux'
cpu_family = 'aarch64'
cpu = 'aarch64'
endian = 'little'
END
  meson setup "$work/build" --cross-file "$work/cross.ini" --werror -Dpixbuf=disabled \
    -Dlibraw=disabled -Dlibtiff=disabled -Djson-glib=disabled
fi

meson test -C "$work/build" --suite paths --print-errorlogs "$@"

# Equal bits would also come from a silent fall back to C, so look at what the processor ran.
tests/arm64/count.py "$sysroot" "$work/build/tests/test-kernels"
