#!/usr/bin/env bash
# Runs a command, or a shell, at the top of this checkout in Debian 13, which has GStreamer 1.26.
# In there, build/ is this checkout's build-debian13/. It needs root.
# Usage: enter.sh [VARIABLE=VALUE...] [COMMAND...]
set -euo pipefail
cd "$(dirname "$0")/../.."
project=$(pwd -P)

[ "$(id -u)" = 0 ] || { echo "Debian 13 runs in a chroot: run this as root." >&2; exit 1; }
# shellcheck source=tests/cache.sh
. tests/cache.sh
root=$TEST_CACHE_DIR/debian13

# The mounts are private, and end with the command.
if [ "${1-}" != --unshared ]; then
  tests/debian13/make-root.sh "$root"
  exec unshare --mount tests/debian13/enter.sh --unshared "$@"
fi
shift

bind() { # FOLDER [PATH_INSIDE]
  mkdir -p "$1" "$root${2:-$1}"
  mount --bind "$1" "$root${2:-$1}"
}

mount --rbind /dev "$root/dev"
mount --rbind /proc "$root/proc"
cp /etc/hosts /etc/resolv.conf "$root/etc"
bind "$project"
bind "$project/build-debian13" "$project/build"
bind "$TEST_CACHE_DIR"
[ ! -d ../shared ] || bind "$(cd ../shared && pwd -P)" "${project%/*}/shared"

environment=(PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8 "TERM=${TERM:-dumb}"
  "TEST_CACHE_DIR=$TEST_CACHE_DIR")
for name in http_proxy https_proxy no_proxy; do
  [ -z "${!name-}" ] || environment+=("$name=${!name}")
done
# For a ccache that has been installed in there.
if command -v ccache >/dev/null; then
  bind "$(ccache -k cache_dir)" /root/.cache/ccache
  environment+=("CCACHE_BASEDIR=$project" CCACHE_NOHASHDIR=1
    "CCACHE_MAXSIZE=$(ccache -k max_size)")
fi

[ $# -gt 0 ] || set -- bash
PATH=$PATH:/usr/sbin:/sbin exec chroot "$root" env -i -C "$project" "${environment[@]}" "$@"
