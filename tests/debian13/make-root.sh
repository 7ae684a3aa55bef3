#!/usr/bin/env bash
# Makes a minimal Debian 13 in the folder named, from the mirror that this machine's apt uses.
set -euo pipefail
root=$1

exec 9>"$root.lock"
flock 9
[ ! -d "$root" ] || exit 0

"$(dirname "$0")/../../bootstrap" --no-build debian13
find_mirror() {
  # shellcheck disable=SC2016
  apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p
}
[ -n "$(find_mirror)" ] || apt-get update -q
mirror=$(find_mirror)
[ -n "$mirror" ] || { echo "apt's sources name no Debian mirror. Add one." >&2; exit 1; }

work=$root.partial
rm -rf --one-file-system "$work"
mkdir -p "$work"/etc/{apt/apt.conf.d,dpkg/dpkg.cfg.d}
# Proxies and the like hold for the new system too.
apt-config dump | { grep -E '^Acquire::(https?::|Check-)' || true; } >"$work/etc/apt/apt.conf.d/host"
echo 'Acquire::Languages "none";' >"$work/etc/apt/apt.conf.d/lean"
printf '%s\n' force-unsafe-io 'path-exclude=/usr/share/doc/*' >"$work/etc/dpkg/dpkg.cfg.d/lean"

echo "Making a Debian 13 in $root"
PATH=$PATH:/usr/sbin:/sbin unshare --mount debootstrap --variant=minbase trixie "$work" "$mirror" \
  >"$root.log" 2>&1 || { tail "$root.log" >&2; exit 1; }
printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "$work/usr/sbin/policy-rc.d" # starts no service
mv "$work" "$root"
