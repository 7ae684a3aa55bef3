#!/usr/bin/env bash
# Checks one installed tree. Usage: check.sh PREFIX LIBDIR BINDIR [THE.deb THAT IT CAME FROM]
# shellcheck disable=SC2317 # the cases are called by name
set -uo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
prefix=$1 lib=$1/$2 bin=$1/$3 package=${4:-}

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit
unset LD_LIBRARY_PATH GST_PRESET_PATH
export GST_PLUGIN_PATH=$lib/gstreamer-1.0 GST_REGISTRY=$scratch/registry XDG_DATA_HOME=$scratch
export PKG_CONFIG_PATH=$lib/pkgconfig LC_ALL=C
if [ -n "$package" ]; then
  # The package is unpacked beside the system, and not into /usr.
  sed "s|^prefix=/usr\$|prefix=$prefix|" "$lib/pkgconfig/imager.pc" >imager.pc
  PKG_CONFIG_PATH=$scratch
fi

exports() {
  nm -D --defined-only "$1" | awk '{ print $3 }' | sort
}

# Sets `flags`. Without -r, read undoes the backslashes that pkg-config puts before spaces.
find_flags() {
  # shellcheck disable=SC2162
  read -a flags < <(pkg-config --cflags --libs imager)
  flags+=("-Wl,-rpath,$lib" -Wall -Wextra -Werror)
}

first_pipeline() {
  gst-launch-1.0 -q kac9617src num-buffers=1 "${@:2}" optical-black=true chip-black-level=false \
    ! rawblacklevel crop=true ! rawbadpixel ! rawlinearize ! rawdevelop ! videoconvert \
    ! video/x-raw,format=RGB ! filesink location="$1"
}

test_first_pipeline_and_its_preset() {
  local knees
  mapfile -t knees < <(sed -n '/^\[hdr]/,/^$/ { /^breakpoint/p }' \
    "$prefix/share/gstreamer-1.0/presets/GstKac9617Src.prs")
  gst-inspect-1.0 imager | grep -F "$lib/gstreamer-1.0/libgstimager.so"
  first_pipeline preset.rgb @preset=hdr
  first_pipeline knees.rgb "${knees[@]}"
  first_pipeline linear.rgb
  [ "$(stat -c %s preset.rgb)" = $((648 * 488 * 3)) ]
  cmp preset.rgb knees.rgb
  if cmp -s preset.rgb linear.rgb; then false; fi
}

test_imagerctl() {
  "$bin/imagerctl" chips | grep kac9617
  zgrep -i '^\.TH imagerctl' "$prefix"/share/man/man1/imagerctl.1*
}

test_library_is_found_in_the_prefix() {
  local user found
  for user in "$bin/imagerctl" "$lib/gstreamer-1.0/libgstimager.so"; do
    found=$(ldd "$user" | sed -n 's/.*libimager\.so\.0 => \(.*\) (0x.*/\1/p')
    [ "$found" -ef "$lib/libimager.so.$(pkg-config --modversion imager)" ]
  done
}

test_library_exports_what_the_headers_declare() {
  diff <(exports "$lib/libimager.so") <(cat "$prefix"/include/imager/*.h | tr '\n' ' ' |
    grep -oP '(?<!define )IMAGER_API [^(;]*?\K\w+(?= \()' | sort)
}

test_plugins_export_only_their_entry_points() {
  local name
  for name in imager rawfilters rawfiles; do
    diff <(exports "$lib/gstreamer-1.0/libgst$name.so") \
      <(printf '%s\n' "gst_plugin_${name}_get_desc" "gst_plugin_${name}_register")
  done
}

test_example_builds_by_pkg_config() {
  find_flags
  cp "$project/examples/grab.c" .
  cc -std=c11 grab.c -o grab "${flags[@]}"
  ./grab lm9617 frame.pgm
  [ "$(head -n 3 frame.pgm | xargs)" = "P5 648 488 4095" ]
}

test_each_header_stands_alone_in_c_and_cxx() {
  local header
  find_flags
  for header in "$prefix"/include/imager/*.h; do
    printf '#include <imager/%s>\nint main (void) { return !imager_error_quark (); }\n' \
      "${header##*/}" >one.c
    cc -std=c11 -pedantic one.c -o one "${flags[@]}"
    c++ -std=c++11 -x c++ one.c -o one "${flags[@]}"
    ./one
  done
}

package_depends_on_every_library_that_it_needs() {
  local depends library owner
  depends=$(dpkg-deb --field "$package" Depends)
  for library in $(objdump -p "$bin/imagerctl" "$lib/libimager.so" "$lib"/gstreamer-1.0/*.so |
    awk '$1 == "NEEDED" && $2 !~ /^libimager/ { print $2 }' | sort -u); do
    owner=$(dpkg-query --search "*/${lib##*/}/$library" | sed -n '1s/:.*//p')
    [[ " $depends " == *" $owner "* ]]
  done
  apt-get --simulate --no-install-recommends install "$package" | grep '^Inst gst-imager'
}

mapfile -t cases < <(compgen -A function test_)
[ -z "$package" ] || cases+=(package_depends_on_every_library_that_it_needs)
status=0
for name in "${cases[@]}"; do
  # In a condition, set -e would have no effect.
  (
    set -ex
    "$name"
  ) >log 2>&1
  # shellcheck disable=SC2181
  if [ $? = 0 ]; then
    echo "ok   ${name#test_}"
  else
    echo "FAIL ${name#test_}"
    tail -n 20 log
    status=1
  fi
done
exit $status
