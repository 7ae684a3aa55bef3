#!/usr/bin/env bash
# Builds, then calibrates each emulated scanner, and scans a page with it.
set -euo pipefail
# shellcheck source=examples/common.sh
. "$(dirname "$0")/common.sh"

usage() {
  cat <<'EOF'
Usage: examples/scan.sh [PICTURE]

Scans PICTURE (PNG, JPEG, PGM or PPM), or the built-in page, on the emulated LM9810, LM9820 and
LM98519. For each it writes CHIP.png, and for comparison CHIP-raw.png, with no calibration or
shading. They go to build/demo, or to $OUT_DIR, beside the calibration and the references.
EOF
}

reference_lines=128
max_lines=65535
page_width=1 page_height=1 # the built-in page is square

# Whether the first Exif orientation tag, in either byte order, asks for a quarter turn.
is_turned() {
  local bytes tag='0112000300000001000([1-8])|12010300010000000([1-8])00'
  bytes=$(od -An -v -tx1 -N 4096 "$1" | tr -d ' \n')
  [[ $bytes = ffd8* && $bytes =~ $tag ]] && ((${BASH_REMATCH[1]}${BASH_REMATCH[2]} >= 5))
}

measure_picture() {
  local caps
  caps=$(launch -v filesrc "location=$(quoted "$1")" ! decodebin ! fakesink 2>&1 |
    grep -a 'GstFakeSink.*caps = ') || true
  [[ $caps =~ width=\(int\)([0-9]+).*height=\(int\)([0-9]+) ]] ||
    die "cannot read '$1' as a picture. Give a PNG, JPEG, PGM or PPM file."
  page_width=${BASH_REMATCH[1]} page_height=${BASH_REMATCH[2]}
  if is_turned "$1"; then read -r page_width page_height <<<"$page_height $page_width"; fi
}

# quietly COMMAND...: shows what it said only if it fails.
quietly() {
  local said
  said=$("$@" 2>&1) || {
    echo "$said" >&2
    return 1
  }
}

# scan CHIP WIDTH FULL_SCALE
scan() {
  local chip=$1 width=$2 full_scale=$3 name=$out/$1
  local height=$(((width * page_height + page_width / 2) / page_width))
  height=$((height < 1 ? 1 : height))
  ((height <= max_lines)) || die "the picture would take $height lines, and a frame has $max_lines."

  # Every step has the same width and line rate, or the references would not fit the page.
  local sensor=(line-rate=1000 line-distance=4)
  local strip=("$chip" "${sensor[@]}" --size "${width}x$reference_lines")
  rm -f "$name.cal"
  quietly imagerctl calibrate "${strip[@]}" -o "$name.cal"
  strip+=("calibration=$name.cal" --skip 0)
  quietly imagerctl capture "${strip[@]}" emulator-scene=dark -o "$name-dark.ppm"
  quietly imagerctl capture "${strip[@]}" emulator-scene=white-strip -o "$name-white.ppm"

  local source=("${chip}src" "${sensor[@]}" is-live=false num-buffers=1
    "emulator-scene=$(quoted "$scene")")
  local page="video/x-raw,width=$width,height=$height"
  local gamma=(rawdevelop black-level=0 auto-white-balance=false auto-exposure=false
    tone-mapping=off)
  write_png "$chip-raw.png" "${source[@]}" ! "$page" ! "${gamma[@]}"
  write_png "$chip.png" "${source[@]}" "calibration=$(quoted "$name.cal")" ! "$page" \
    ! rawshading "dark-file=$(quoted "$name-dark.ppm")" "white-file=$(quoted "$name-white.ppm")" \
    "target=$full_scale" ! "${gamma[@]}"
}

case ${1:-} in
  -h | --help)
    usage
    exit
    ;;
esac
(($# <= 1)) || die "give one picture at most. See --help."
[ $# = 0 ] || [ -f "$1" ] || die "there is no file '$1'. See --help."
set_up
scene=page
if [ $# = 1 ]; then
  scene=$(realpath -- "$1")
  measure_picture "$scene"
fi
scan lm9810 1024 1023
scan lm9820 1024 4095
scan lm98519 2048 1023
