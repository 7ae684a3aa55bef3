#!/usr/bin/env bash
# Builds gst-imager_VERSION_ARCH.deb from this tree, and prints its path. The kernel module's
# gst-imager-dkms_VERSION_all.deb goes beside it.
# Usage: tools/packaging/deb.sh [FOLDER]. The default folder is build-deb/.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
out=$(realpath -m -- "${1:-$root/build-deb}")

"$root/bootstrap" --no-build deb >&2

# dpkg-buildpackage writes into the tree and beside it, so it gets a copy.
rm -rf "$out/work"
mkdir -p "$out/work/source"
cd "$out/work/source"
cp -r "$root"/{README.md,meson.build,meson_options.txt,docs,examples,gst,hwlib} "$root/tools/packaging/debian" .
cp "$root/LICENSE" debian/copyright

version=$(sed -n "s/^  version: '\(.*\)',$/\1/p" meson.build)
cat >debian/changelog <<END
gst-imager ($version) unstable; urgency=medium

  * Version $version.

 -- $(sed -n 's/^Maintainer: //p' debian/control)  $(date -R -d "@${SOURCE_DATE_EPOCH:-$(date +%s)}")
END

dpkg-buildpackage --build=binary --no-sign >&2
package=gst-imager_${version}_$(dpkg-architecture -q DEB_HOST_ARCH).deb
for file in "$package" "gst-imager-dkms_${version}_all.deb"; do
  mv "../$file" "$out/$file"
done
echo "$out/$package"
