#!/usr/bin/env bash
# Unpacks this Debian's kernel into FOLDER, installing nothing. Usage: unpack.sh FOLDER
# Leaves root/ with the modules and headers, source/ with gpio-sim, vmlinuz, and its name in release.
set -euo pipefail
mkdir -p "$1"
cd "$1"

exec 9>lock
flock 9
[ ! -f release ] || exit 0

release=$(apt-cache depends linux-image-amd64 2>/dev/null |
  sed -n 's/.*Depends: linux-image-//p') || true
if [ -z "$release" ]; then
  echo "apt knows no linux-image-amd64. This suite needs Debian on amd64, and apt-get update." >&2
  exit 1
fi
series=$(cut -d. -f1,2 <<<"$release")
mapfile -t build_packages < <(apt-cache depends "linux-headers-$release" |
  grep -o -E 'linux-(headers-.*-common|kbuild-.*)')

echo "Unpacking Linux $release into $PWD"
rm -rf debs root source
mkdir debs root source
(cd debs && apt-get download -qq -o APT::Sandbox::User=root "linux-image-$release" \
  "linux-headers-$release" "${build_packages[@]}" "linux-source-$series")
# The guest has no use for these drivers, and they would take most of depmod's time.
for deb in debs/linux-{image,headers,kbuild}-*.deb; do
  dpkg-deb --fsys-tarfile "$deb" |
    tar -x -C root --exclude='*/modules/*/kernel/'{sound,drivers/{gpu,infiniband,net,scsi}}
done
dpkg-deb --fsys-tarfile debs/linux-source-*.deb | tar -xO --wildcards "*/linux-source-*.tar.xz" |
  xz -d -T0 | tar -x -C source --transform 's,.*/,,' \
  "linux-source-$series"/{drivers/gpio/{gpio-sim.c,gpiolib.h},kernel/irq/irq_sim.c}
rm -r debs

# gpio-sim's interrupt helper is meant to be built in, where it can call what modules cannot.
sed -i 's/handle_simple_irq(irq_to_desc(irqnum))/generic_handle_irq(irqnum)/' source/irq_sim.c
printf '#include <linux/module.h>\nMODULE_LICENSE("GPL");\n' >>source/irq_sim.c

sed -i "s, /usr/src/, $PWD/root/usr/src/," "root/usr/src/linux-headers-$release/Makefile"
[ -e root/lib ] || ln -s usr/lib root/lib
PATH=$PATH:/usr/sbin:/sbin depmod -b root "$release"
ln -sf "root/boot/vmlinuz-$release" vmlinuz
echo "$release" >release
