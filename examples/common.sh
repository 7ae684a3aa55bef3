# shellcheck shell=bash
# Sourced by the example scripts: set-up, and a way to run pipelines from the build folder.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
out=${OUT_DIR:-$root/build/demo}

# The tests name their own build folder, and so skip the build.
set_up() {
  local build=${TEST_BUILD_DIR:-$root/build}
  [ -n "${TEST_BUILD_DIR:-}" ] || "$root/bootstrap" >&2
  mkdir -p "$out"
  export GST_PLUGIN_PATH=$build/gst/source:$build/gst/filters:$build/gst/files
  export PATH=$build/hwlib/tools:$PATH
}

die() {
  echo "${0##*/}: $*" >&2
  exit 2
}

# quoted TEXT: as one value in a launch line, whatever characters it has.
quoted() {
  local text=${1//\\/\\\\}
  printf '"%s"' "${text//\"/\\\"}"
}

# stop_after_error PID: passes on the input. If it goes quiet after an error, ends that process.
stop_after_error() {
  local line status limit=()
  trap '' INT # Ctrl-C is for that process, which may have more to say.
  while true; do
    IFS= read -r "${limit[@]}" line || { status=$? && break; }
    printf '%s\n' "$line" >&2
    [[ $line != ERROR* ]] || limit=(-t 5)
  done
  [ "$status" -le 128 ] || kill "$1"
}

# gst-launch-1.0, which in 1.22 waits for ever if an error comes before its main loop has begun.
launch() (
  pid=$BASHPID
  LANGUAGE=en exec gst-launch-1.0 "$@" 2> >(stop_after_error "$pid")
)

# write_png NAME ELEMENT...: the pipeline's first frame. The file appears only when it is whole.
write_png() {
  local file=$out/$1
  if launch -q "${@:2}" ! videoconvert ! pngenc snapshot=true ! fdsink fd=3 3>"$file.part" &&
    [ -s "$file.part" ]; then
    mv "$file.part" "$file"
    echo "Wrote $file"
  else
    rm -f "$file.part"
    return 1
  fi
}
