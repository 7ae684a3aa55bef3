#!/usr/bin/env bash
# Builds the module in gst-imager-dkms with DKMS, for the kernel suite's kernel, and applies the
# package's overlay. Nothing is installed. Usage: dkms.sh THE.deb
set -euo pipefail
package=$(realpath "$1")
cd "$(dirname "$0")/../.."
# shellcheck source=tests/cache.sh
. tests/cache.sh
kernel=$TEST_CACHE_DIR/kernel-debian$(cut -d. -f1 /etc/debian_version)
./bootstrap --no-build kernel
tests/kernel/unpack.sh "$kernel"
release=$(cat "$kernel/release")
version=$(dpkg-deb --field "$package" Version)
PATH=$PATH:/usr/sbin:/sbin

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
trap 'echo "FAIL line $LINENO: $BASH_COMMAND" >&2' ERR

dpkg-deb --raw-extract "$package" root
grep -q "^Depends:.*dkms" root/DEBIAN/control
grep -q "^DKMS_VERSION=$version$" root/DEBIAN/postinst

# Installed, DKMS would bring in a kernel's headers, and it would make a signing key in /var.
apt-get download -qq -o APT::Sandbox::User=root dkms
dpkg-deb --extract dkms_*.deb dkms
sed -i "s,/etc/dkms/,$scratch/dkms/etc/dkms/,g" dkms/usr/sbin/dkms
echo "sign_file=$scratch/none" >dkms/etc/dkms/framework.conf
mkdir tree
MAKEFLAGS=CONFIG_DEBUG_INFO_BTF_MODULES= dkms/usr/sbin/dkms build "gst-imager/$version" \
  -k "$release" --sourcetree "$scratch/root/usr/src" --dkmstree "$scratch/tree" \
  --kernelsourcedir "$kernel/root/usr/src/linux-headers-$release" >log 2>&1 ||
  { cat log tree/gst-imager/*/build/make.log >&2 && false; }
module=$(echo "tree/gst-imager/$version/$release"/*/module/imager-sensor.ko*)
[ "$(modinfo -F license "$module")" = "Dual MIT/GPL" ]
echo "ok   DKMS builds the module for Linux $release"

# The labels that the overlay uses, as stm32mp151.dtsi and stm32mp15-pinctrl.dtsi have them.
dtc -@ -q -o board.dtb - <<END
/dts-v1/;
/ { dcmi: dcmi { status = "disabled"; }; dcmi_pins_a: on {}; dcmi_sleep_pins_a: off {}; };
END
dtc -@ -o imager.dtbo root/usr/share/gst-imager/stm32mp15-dcmi.dtso
fdtoverlay -i board.dtb -o merged.dtb imager.dtbo
sensor=/imager-sensor/port/endpoint receiver=/dcmi/port/endpoint
[ "$(fdtget merged.dtb /dcmi status)" = okay ]
[ "$(fdtget merged.dtb $sensor remote-endpoint $receiver remote-endpoint $sensor bus-width)" = \
  "$(fdtget merged.dtb $receiver phandle $sensor phandle $receiver bus-width)" ]
modinfo -F alias "$module" | grep -x -F "of:N*T*C$(fdtget merged.dtb /imager-sensor compatible)" >log
echo "ok   the overlay joins the module to the DCMI"
