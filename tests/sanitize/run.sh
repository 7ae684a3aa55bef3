#!/usr/bin/env bash
# Runs the C test programs under the sanitizers. Any finding is a failure.
#
#   tests/sanitize/run.sh [--asan | --tsan] [NAME...]
#
# ASan and UBSan (in build-asan) run every program, and TSan (in build-tsan) the suite `threads`.
# A NAME is that of a test or a suite, or a glob such as 'stress-source-*'.
set -euo pipefail
cd "$(dirname "$0")/../.."

here=$PWD/tests/sanitize
tools=(asan tsan)
case ${1-} in
  --asan | --tsan) tools=("${1#--}") && shift ;;
esac
patterns=("$@")
plugins=(gst/source/libgstimager.so gst/filters/libgstrawfilters.so gst/files/libgstrawfiles.so)
failures=()
n_run=0

export G_SLICE=always-malloc G_DEBUG=gc-friendly
# gcc 12's runtime now and then misjudges a plugin's thread-local block, and its leak check crashes.
export ASAN_OPTIONS=detect_leaks=1:abort_on_error=1:quarantine_size_mb=32:intercept_tls_get_addr=0
export UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1
export TSAN_OPTIONS=halt_on_error=1:suppressions=$here/threads.supp

configure() { # TOOL SANITIZERS
  [ -f "build-$1/build.ninja" ] ||
    meson setup "build-$1" "-Db_sanitize=$2" -Db_lundef=false -Doptimization=1 \
      -Dc_args='-fno-sanitize-recover=all -fno-omit-frame-pointer' >/dev/null
  ninja -C "build-$1" --quiet build.ninja
}

choose() { # FOLDER SUITE
  meson introspect --tests "$1" | /usr/bin/python3 "$here/choose.py" "$2" "${patterns[@]}"
}

# The stock plugin scanner cannot load our plugins unless the sanitizer's runtime comes first.
build() { # TOOL TARGET...
  ninja -C "build-$1" --quiet "${plugins[@]}" hwlib/tools/imagerctl "${@:2}"
  local registry=$PWD/build-$1/tests/registry.bin
  [ -f "$registry" ] || GST_PLUGIN_PATH='' GST_REGISTRY=$registry gst-inspect-1.0 fakesink >/dev/null
  ASAN_OPTIONS=detect_leaks=0 LD_PRELOAD=$(cc "-print-file-name=lib$1.so") \
    GST_PLUGIN_PATH=$PWD/build-$1/gst/source:$PWD/build-$1/gst/filters:$PWD/build-$1/gst/files \
    GST_REGISTRY=$registry GST_REGISTRY_FORK=no gst-inspect-1.0 imager >/dev/null
}

run() { # TOOL SUITE [VARIABLE=VALUE...]
  local tests
  mapfile -t tests < <(choose "build-$1" "$2")
  [ ${#tests[@]} -gt 0 ] || return 0
  n_run=$((n_run + ${#tests[@]}))

  echo "=== $1: $2"
  build "$1" "${tests[@]/#/tests/test-}"
  meson test -C "build-$1" --no-rebuild --print-errorlogs --logbase "$2" \
    --wrapper "env GST_REGISTRY_UPDATE=no ${*:3}" "${tests[@]}" || failures+=("$1: $2")
}

asan() {
  configure asan address,undefined
  run asan all
}

tsan() {
  configure tsan thread
  ninja -C build-tsan --quiet tests/libglib-sync.so
  run tsan threads "LD_PRELOAD=$PWD/build-tsan/tests/libglib-sync.so"
}

for tool in "${tools[@]}"; do
  "$tool"
done
[ $n_run -gt 0 ] || failures+=("no test matches ${patterns[*]}")
[ ${#failures[@]} = 0 ] || printf 'Failed: %s\n' "${failures[@]}"
[ ${#failures[@]} = 0 ]
