#!/usr/bin/env bash
# Builds the fuzzers with ASan and UBSan in build/fuzz, and runs them side by side.
# Usage: tests/fuzz/run.sh [SECONDS [TARGET...]]
# An input that fails is kept in build/fuzz/findings. Once it is fixed, add it to seeds/TARGET,
# which the ordinary tests replay.
set -euo pipefail
cd "$(dirname "$0")/../.."

seconds=${1:-5}
if ! [[ $seconds =~ ^[1-9][0-9]*$ ]]; then
  echo "Usage: $0 [SECONDS [TARGET...]]" >&2
  exit 2
fi
targets=("${@:2}")
[ ${#targets[@]} -gt 0 ] || mapfile -t targets < <(ls tests/fuzz/seeds)
build=build/fuzz

[ -e $build/build.ninja ] || CC=clang meson setup $build -Dtests=enabled -Db_lundef=false \
  -Db_sanitize=address,undefined -Doptimization=1 \
  -Dc_args='-fsanitize=fuzzer-no-link -fno-sanitize-recover=all' >/dev/null
ninja -C $build tests/users-files/fuzz

export G_SLICE=always-malloc G_DEBUG=fatal-criticals UBSAN_OPTIONS=print_stacktrace=1
export GST_REGISTRY_DISABLE=yes
declare -A jobs
for target in "${targets[@]}"; do
  mkdir -p "$build/corpus/$target" $build/findings
  FUZZ_TARGET=$target nice $build/tests/users-files/fuzz -max_total_time="$seconds" -max_len=2048 \
    -timeout=60 -malloc_limit_mb=256 -print_final_stats=1 \
    -artifact_prefix="$build/findings/$target-" \
    "$build/corpus/$target" "tests/fuzz/seeds/$target" >"$build/$target.log" 2>&1 &
  jobs[$target]=$!
done

status=0
for target in "${targets[@]}"; do
  if wait "${jobs[$target]}"; then
    echo "$target: $(awk '/number_of_executed_units/ { print $2 }' "$build/$target.log") executions"
  else
    tail -n 60 "$build/$target.log"
    echo "$target: FAILED; see $build/$target.log"
    status=1
  fi
done
exit $status
