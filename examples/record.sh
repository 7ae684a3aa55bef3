#!/usr/bin/env bash
# Corrects the frames of an ordinary V4L2 camera, and records them losslessly: FFV1 in Matroska.
set -euo pipefail
# shellcheck source=examples/common.sh
. "$(dirname "$0")/common.sh"

if [ $# -lt 3 ]; then
  cat >&2 <<'END'
Usage: examples/record.sh FILE.mkv FORMAT BLACK-LEVEL [SOURCE...]

  FORMAT       GRAY8, GRAY16_LE, or 8-bit Bayer: rggb, grbg, gbrg, bggr
  BLACK-LEVEL  in the format's codes
  SOURCE       default: v4l2src. For example: v4l2src device=/dev/video2 num-buffers=300

Ctrl-C ends the recording.
END
  exit 2
fi
file=$1 format=$2 level=$3 source=("${@:4}")

case $format in
  GRAY8 | GRAY16_LE) caps=video/x-raw relabel=() ;;
  # FFV1 knows no Bayer, so the mosaic is stored as a grey picture.
  rggb | grbg | gbrg | bggr)
    caps=video/x-bayer relabel=(! capssetter join=false "caps=video/x-raw,format=GRAY8") ;;
  *) die "cannot record the format '$format'. Use GRAY8, GRAY16_LE, rggb, grbg, gbrg or bggr." ;;
esac

set_up
gst-inspect-1.0 --exists avenc_ffv1 || die "there is no FFV1 encoder. Install gstreamer1.0-libav."

# -e turns Ctrl-C into the end of the stream, so that the file gets its index.
launch -q -e "${source[@]:-v4l2src}" ! "$caps,format=$format" \
  ! rawblacklevel "level=$level" ! rawbadpixel "${relabel[@]}" \
  ! queue ! avenc_ffv1 ! matroskamux ! fdsink fd=3 3>"$file.part" || {
  [ -s "$file.part" ] || { rm -f "$file.part" && die "nothing was recorded."; }
  die "the recording broke off. What there is of it is in $file.part."
}
mv "$file.part" "$file"
echo "Wrote $file"
