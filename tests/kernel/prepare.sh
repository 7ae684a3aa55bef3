#!/usr/bin/env bash
# Unpacks Debian's kernel into FOLDER, installing nothing, and builds the modules that it lacks.
# Leaves FOLDER/root, FOLDER/vmlinuz and FOLDER/release. Usage: prepare.sh FOLDER
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1"
cd "$1"

unpack() {
  local release series deb
  release=$(apt-cache depends linux-image-amd64 2>/dev/null |
    sed -n 's/.*Depends: linux-image-//p') || true
  if [ -z "$release" ]; then
    echo "apt knows no linux-image-amd64. This suite needs Debian on amd64, and apt-get update." >&2
    exit 1
  fi
  series=$(cut -d. -f1,2 <<<"$release")
  echo "Unpacking Linux $release into $PWD"
  rm -rf root source extra
  mkdir -p debs root source
  (cd debs && apt-get download -qq "linux-image-$release" "linux-headers-$release" \
    "linux-headers-${release%-amd64}-common" "linux-kbuild-$series" "linux-source-$series")
  for deb in debs/linux-{image,headers,kbuild}-*.deb; do
    dpkg-deb -x "$deb" root
  done
  dpkg-deb --fsys-tarfile debs/linux-source-*.deb | tar -xO --wildcards "*/linux-source-*.tar.xz" |
    xz -d -T0 | tar -x -C source --transform 's,.*/,,' \
    "linux-source-$series"/{drivers/gpio/{gpio-sim.c,gpiolib.h},kernel/irq/irq_sim.c}
  sed -i "s, /usr/src/, $PWD/root/usr/src/," "root/usr/src/linux-headers-$release/Makefile"
  ln -sf "root/boot/vmlinuz-$release" vmlinuz
  rm -r debs
  echo "$release" >release
}

# gpio-sim's interrupt helper is meant to be built in, where it can call what modules cannot.
adapt_gpio_sim() {
  cp source/{gpio-sim.c,gpiolib.h} extra
  sed 's/handle_simple_irq(irq_to_desc(irqnum))/generic_handle_irq(irqnum)/' source/irq_sim.c \
    >extra/irq_sim.c
  printf '#include <linux/module.h>\nMODULE_LICENSE("GPL");\n' >>extra/irq_sim.c
}

# Also builds each modules/*.c beside this script.
build_modules() {
  local release file
  release=$(cat release)
  rm -rf extra
  mkdir -p extra "root/lib/modules/$release/extra"
  adapt_gpio_sim
  [ ! -d "$here/modules" ] || cp "$here"/modules/*.c extra
  for file in extra/*.c; do
    echo "obj-m += $(basename "$file" .c).o"
  done >extra/Kbuild
  make -s -j "$(nproc)" -C "root/usr/src/linux-headers-$release" M="$PWD/extra" \
    CONFIG_DEBUG_INFO_BTF_MODULES= modules
  cp extra/*.ko "root/lib/modules/$release/extra"
  PATH=$PATH:/usr/sbin:/sbin depmod -b root "$release"
  touch modules-built
}

[ -f release ] || unpack
if [ ! modules-built -nt release ] ||
  [ -n "$(find "$here" -path "$here/modules/*" -newer modules-built)" ]; then
  build_modules
fi
