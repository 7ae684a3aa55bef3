#!/usr/bin/env bash
# Builds, corrects a raw frame, and writes before.png and after.png.
set -euo pipefail
# shellcheck source=examples/common.sh
. "$(dirname "$0")/common.sh"

usage() {
  cat <<'EOF'
Usage: examples/demo.sh                      the emulated KAC-9617 in its HDR mode
       examples/demo.sh FILE [NAME=VALUE...] a DNG or other camera file, a PGM, or a headerless raw file

  order=mono|rggb|grbg|gbrg|bggr             default: the one in the file's name, else mono
  width=N height=N bit-depth=N               for a raw file; WxH, rawN and mipi in its name count too
  packing=none|big-endian|high-aligned|mipi stride=BYTES offset=BYTES
  level=CODES                                the black level, or the optical black's margins:
  black-left=N black-right=N black-top=N black-bottom=N
  map=FILE curve-file=FILE                   a defect map; a response curve

The pictures go to build/demo, or to $OUT_DIR.
EOF
}

run_camera() {
  local corrected=(kac9617src @preset=hdr optical-black=true chip-black-level=false
    ! rawblacklevel crop=true ! rawbadpixel ! rawlinearize ! rawdevelop)

  write_png before.png kac9617src
  write_png after.png "${corrected[@]}"
  if [ -n "${DISPLAY:-}${WAYLAND_DISPLAY:-}" ]; then
    echo "Playing for 20 seconds."
    launch -q "${corrected[0]}" num-buffers=600 "${corrected[@]:1}" \
      ! autovideosink || echo "Playing ended early."
  fi
}

# What a name such as mipi_raw10_1920x1080_bggr.raw says, as properties of rawframeparse.
read_name() {
  local name=${1##*/}
  name=${name,,}
  if [[ $name =~ \.(dng|3fr|arw|cr[23w]|dcr|erf|iiq|kdc|mos|mrw|nef|nrw|orf|pef|raf|rw[2l]|sr[2w])$ ]]; then
    parse=(librawdec) black+=(crop=true) turn=(! videoconvert ! videoflip video-direction=auto)
    return
  fi
  if [[ $name =~ rggb|grbg|gbrg|bggr ]]; then parse+=("order=${BASH_REMATCH[0]}"); fi
  if [[ $name = *.pgm ]]; then return; fi
  if [[ $name =~ ([0-9]+)x([0-9]+) ]]; then
    parse+=("width=${BASH_REMATCH[1]}" "height=${BASH_REMATCH[2]}")
  fi
  if [[ $name =~ raw(8|10|12|14|16) ]]; then parse+=("bit-depth=${BASH_REMATCH[1]}"); fi
  if [[ $name = *mipi* ]]; then parse+=(packing=mipi); fi
}

read_options() {
  for option in "$@"; do
    local setting
    setting="${option%%=*}=$(quoted "${option#*=}")"
    case $option in
      order=* | width=* | height=* | bit-depth=* | packing=* | stride=* | offset=*)
        [ "${parse[0]}" = rawframeparse ] || die "a camera's file needs no '$option'."
        parse+=("$setting")
        ;;
      level=*) black+=("$setting") ;;
      black-left=* | black-right=* | black-top=* | black-bottom=*) black+=("$setting" crop=true) ;;
      map=*) bad+=("$setting") ;;
      curve-file=*) linear+=("$setting") ;;
      *) die "cannot read the option '$option'. See --help." ;;
    esac
  done
}

run_file() {
  local source=(filesrc "location=$(quoted "$1")" ! "${parse[@]}")

  # Before: the samples with only a demosaic and a gamma.
  write_png before.png "${source[@]}" ! rawdevelop black-level=0 auto-white-balance=false \
    auto-exposure=false tone-mapping=off "${turn[@]}"
  write_png after.png "${source[@]}" ! "${black[@]}" ! "${bad[@]}" ! "${linear[@]}" ! rawdevelop \
    "${turn[@]}"
  if [ -n "${DISPLAY:-}${WAYLAND_DISPLAY:-}" ]; then
    echo "Showing it for 10 seconds."
    launch -q filesrc "location=$(quoted "$out/after.png")" ! pngdec \
      ! imagefreeze num-buffers=10 ! video/x-raw,framerate=1/1 ! videoconvert ! autovideosink ||
      echo "Showing ended early."
  fi
}

parse=(rawframeparse) black=(rawblacklevel) bad=(rawbadpixel) linear=(rawlinearize) turn=()
case ${1:-} in
  -h | --help) usage ;;
  '')
    set_up
    run_camera
    ;;
  *)
    [ -f "$1" ] || die "there is no file '$1'. See --help."
    read_name "$1"
    read_options "${@:2}"
    set_up
    run_file "$1"
    ;;
esac
