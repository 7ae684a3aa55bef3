#!/usr/bin/env bash
# Records losslessly: raw frames with their caps and meta in GDP, or corrected ones as FFV1 in Matroska.
set -euo pipefail
# shellcheck source=examples/common.sh
. "$(dirname "$0")/common.sh"

usage() {
  cat >&2 <<'END'
Usage: examples/record.sh FILE.gdp [SOURCE...]
       examples/record.sh FILE.mkv FORMAT BLACK-LEVEL [SOURCE...]

FILE.gdp keeps everything: the frames as they come, their format, timestamps and meta.
  SOURCE       default: rawv4l2src. For example: kac9617src @preset=hdr num-buffers=300

FILE.mkv has corrected frames and no meta. It is smaller, and other programs play it.
  FORMAT       GRAY8, GRAY16_LE, or 8-bit Bayer: rggb, grbg, gbrg, bggr
  BLACK-LEVEL  in the format's codes
  SOURCE       default: v4l2src. For example: v4l2src device=/dev/video2 num-buffers=300

Ctrl-C ends the recording.
END
  exit 2
}

# record ELEMENT...: -e turns Ctrl-C into the end of the stream, so that the file is whole.
record() {
  launch -q -e "$@" ! fdsink fd=3 3>"$file.part" || {
    [ -s "$file.part" ] || { rm -f "$file.part" && die "nothing was recorded."; }
    die "the recording broke off. What there is of it is in $file.part."
  }
  mv "$file.part" "$file"
  echo "Wrote $file"
}

record_raw() {
  set_up
  gst-inspect-1.0 --exists gdppay || die "there is no gdppay. Install gstreamer1.0-plugins-bad."
  record "${@:-rawv4l2src}" ! queue ! gdppay
}

record_corrected() {
  local format=$1 level=$2 source=("${@:3}") caps relabel=()
  case $format in
    GRAY8 | GRAY16_LE) caps=video/x-raw ;;
    # FFV1 knows no Bayer, so the mosaic is stored as a grey picture.
    rggb | grbg | gbrg | bggr)
      caps=video/x-bayer relabel=(! capssetter join=false "caps=video/x-raw,format=GRAY8") ;;
    *) die "cannot record the format '$format'. Use GRAY8, GRAY16_LE, rggb, grbg, gbrg or bggr, or a FILE.gdp." ;;
  esac
  set_up
  gst-inspect-1.0 --exists avenc_ffv1 || die "there is no FFV1 encoder. Install gstreamer1.0-libav."
  record "${source[@]:-v4l2src}" ! "$caps,format=$format" \
    ! rawblacklevel "level=$level" ! rawbadpixel "${relabel[@]}" ! queue ! avenc_ffv1 ! matroskamux
}

file=${1:-}
if [[ $file == *.gdp && ! ${2:-} =~ ^(GRAY8|GRAY16_LE|rggb|grbg|gbrg|bggr)$ ]]; then
  record_raw "${@:2}"
elif [ $# -ge 3 ]; then
  record_corrected "${@:2}"
else
  usage
fi
