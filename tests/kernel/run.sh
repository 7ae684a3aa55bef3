#!/usr/bin/env bash
# Tests the Linux back ends in Debian's kernel, under QEMU. It needs neither KVM nor a board.
# Usage: run.sh [WORD...] runs the cases whose names hold one of the words, or all of them.
# A case is a function test_* in a file guest/test_*.py.
set -euo pipefail
cd "$(dirname "$0")/../.."
project=$(pwd -P)
cache=$project/build/kernel
limit_s=900

./bootstrap --no-build kernel
[ -f build/build.ninja ] || meson setup build
meson compile -C build gstimager kernel-backends >/dev/null || meson compile -C build
tests/kernel/prepare.sh "$cache"

make_initramfs() {
  local tree=$cache/initramfs
  rm -rf "$tree"
  mkdir -p "$tree/modules"
  cp /bin/busybox tests/kernel/init.sh "$tree"
  PATH=$PATH:/usr/sbin:/sbin modprobe -d "$cache/root" -S "$(cat "$cache/release")" \
    --show-depends -a virtio_pci 9pnet_virtio 9p | awk '$1 == "insmod" && !seen[$2]++ { print $2 }' |
    while read -r module; do
      cp "$module" "$tree/modules"
      basename "$module"
    done >"$tree/module-order"
  echo "$*" >"$tree/words"
  (cd "$tree" && find . | busybox cpio -o -H newc 2>/dev/null) >"$cache/initramfs.cpio"
}

share() {
  echo "local,path=${2//,/,,},mount_tag=$1,security_model=none,readonly=on,multidevs=remap"
}

make_initramfs "$@"
timeout --foreground "$limit_s" qemu-system-x86_64 -accel tcg -cpu max -m 768 -nodefaults \
  -nic none -display none -no-reboot -serial "file:$cache/console.log" -serial stdio \
  -kernel "$cache/vmlinuz" -initrd "$cache/initramfs.cpio" \
  -append "console=ttyS0 rdinit=/init.sh panic=-1 mitigations=off cryptomgr.notests" \
  -virtfs "$(share usr /usr)" -virtfs "$(share project "$project")" </dev/null |
  sed -u 's/\r$//' | tee "$cache/results.log" || true

if ! tail -n 1 "$cache/results.log" | grep -q -E '^[1-9][0-9]* cases passed, 0 failed$'; then
  echo "The kernel suite failed. The guest's console is in $cache/console.log" >&2
  exit 1
fi
