#!/usr/bin/env bash
# Tests what a user gets, outside the checkout: a clone of the last commit as unpacked Debian
# packages, and installed to an odd prefix. None touches the system.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
"$project/bootstrap" --no-build deb

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

quietly() {
  "$@" >log 2>&1 || { tail -n 40 log >&2 && return 1; }
}

git -c advice.detachedHead=false clone -q "file://$project" clone
quietly clone/tools/packaging/deb.sh package
dpkg-deb --extract package/gst-imager_*.deb root
# The package's own build serves the odd prefix too, since only the linking differs.
prefix="$scratch/an odd+prefix"
build=$(echo package/work/source/obj-*)
quietly meson configure "$build" --prefix "$prefix" --libdir lib/odd --bindir tools/bin
quietly meson install -C "$build"
# Nothing installed may lean on the tree that it was built in.
rm -rf clone package/work

status=0
check() {
  echo "--- $1"
  "$project/tests/install/check.sh" "${@:2}" || status=1
}
check "From a clone" "$prefix" lib/odd tools/bin
check "From the package" "$scratch/root/usr" "lib/$(dpkg-architecture -q DEB_HOST_MULTIARCH)" bin \
  "$scratch"/package/gst-imager_*.deb
echo "--- The kernel module's package"
"$project/tests/install/dkms.sh" "$scratch"/package/gst-imager-dkms_*.deb || status=1
exit $status
