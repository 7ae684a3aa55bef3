#!/usr/bin/env bash
# Tests the Linux back ends, and the filters behind v4l2src, in this Debian's kernel under QEMU.
# It needs neither KVM nor a board.
# Usage: run.sh [WORD...] runs the cases whose names hold one of the words, or all of them.
# A case is a function test_* in a file guest/test_*.py.
set -euo pipefail
cd "$(dirname "$0")/../.."
project=$(pwd -P)
# shellcheck source=tests/cache.sh
. tests/cache.sh
kernel=$TEST_CACHE_DIR/kernel-debian$(cut -d. -f1 /etc/debian_version)
work=$project/build/kernel
limit_s=900

./bootstrap --no-build kernel
[ -f build/build.ninja ] || meson setup build
meson compile -C build gstimager gstrawfilters kernel-backends pad-rows >/dev/null ||
  meson compile -C build
tests/kernel/unpack.sh "$kernel"
release=$(cat "$kernel/release")

# gpio-sim, which Debian leaves out, the sensor subdevice, and each modules/*.c.
build_modules() {
  local folder=$work/modules file
  local sources=("$kernel"/source/* hwlib/linux/*.c tests/kernel/modules/*)
  mkdir -p "$folder"
  cp -p "${sources[@]}" "$folder"
  for file in "${sources[@]}"; do
    [[ $file != *.c ]] || echo "obj-m += $(basename "$file" .c).o"
  done >"$folder/Kbuild"
  make -s -j "$(nproc)" -C "$kernel/root/usr/src/linux-headers-$release" M="$folder" \
    CONFIG_DEBUG_INFO_BTF_MODULES= modules
}

make_initramfs() {
  local tree=$work/initramfs
  rm -rf "$tree"
  mkdir -p "$tree/modules"
  cp /bin/busybox tests/kernel/init.sh "$tree"
  PATH=$PATH:/usr/sbin:/sbin modprobe -d "$kernel/root" -S "$release" \
    --show-depends -a virtio_pci 9pnet_virtio 9p | awk '$1 == "insmod" && !seen[$2]++ { print $2 }' |
    while read -r module; do
      xz -dcf "$module" >"$tree/modules/$(basename "$module" .xz)"
      basename "$module" .xz
    done >"$tree/module-order"
  echo "$*" >"$tree/words"
  (cd "$tree" && find . | busybox cpio -o -H newc 2>/dev/null) >"$work/initramfs.cpio"
}

share() {
  echo "local,path=${2//,/,,},mount_tag=$1,security_model=none,readonly=on,multidevs=remap"
}

build_modules
make_initramfs "$@"
timeout --foreground "$limit_s" qemu-system-x86_64 -accel tcg -cpu max -m 768 -nodefaults \
  -nic none -display none -no-reboot -serial "file:$work/console.log" -serial stdio \
  -kernel "$kernel/vmlinuz" -initrd "$work/initramfs.cpio" \
  -append "console=ttyS0 rdinit=/init.sh panic=-1 mitigations=off cryptomgr.notests" \
  -virtfs "$(share usr /usr)" -virtfs "$(share project "$project")" \
  -virtfs "$(share kernel "$kernel/root")" </dev/null |
  sed -u 's/\r$//' | tee "$work/results.log" || true

if ! tail -n 1 "$work/results.log" |
  grep -q -E '^[1-9][0-9]* cases passed, 0 failed(, [0-9]+ skipped)?$'; then
  echo "The kernel suite failed. The guest's console is in $work/console.log" >&2
  exit 1
fi
