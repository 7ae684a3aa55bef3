#!/usr/bin/env bash
# Unpacks Debian's arm64 libraries into the folder named. Installs nothing, and needs no root.
set -euo pipefail

sysroot=$1
packages=(libc6-dev libglib2.0-dev liborc-0.4-dev libgstreamer1.0-dev
  libgstreamer-plugins-base1.0-dev)
[ "$(cat "$sysroot/.packages" 2>/dev/null)" = "${packages[*]}" ] && exit

work=$sysroot.partial
rm -rf "$work"
mkdir -p "$work"/{state/lists/partial,cache/archives/partial,root}
touch "$work/state/status"
# The system's own apt hooks would clean or update the system's caches.
echo '#clear APT::Update::Post-Invoke; #clear APT::Update::Post-Invoke-Success;' >"$work/apt.conf"
apt=(apt-get -qq -c "$work/apt.conf" -o "Dir::State=$work/state" -o "Dir::Cache=$work/cache"
  -o "Dir::State::status=$work/state/status" -o APT::Architecture=arm64
  -o APT::Architectures=arm64)

echo "Downloading the arm64 libraries"
"${apt[@]}" update
"${apt[@]}" install --download-only --no-install-recommends -y "${packages[@]}"
# Compilers, interpreters and graphics drivers come along as dependencies, and are not linked.
find "$work/cache/archives" \( -name 'lib*.deb' -o -name '*-dev_*.deb' -o -name 'zlib*.deb' \) \
  ! -name 'libllvm*' ! -name '*-dri_*' ! -name 'libperl*' ! -name 'libpython*' \
  -exec dpkg-deb -x {} "$work/root" \;

# An absolute link would lead out, to this machine's libraries.
find "$work/root" -type l -lname '/*' | while read -r link; do
  ln -sfnr "$work/root$(readlink "$link")" "$link"
done

echo "${packages[*]}" >"$work/root/.packages"
rm -rf "$sysroot"
mv "$work/root" "$sysroot"
rm -rf "$work"
