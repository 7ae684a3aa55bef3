#!/busybox sh
# shellcheck shell=dash
# The guest's first process. It borrows the host's /usr, this project and the kernel's
# modules, all read-only.
set -eu

/busybox mkdir -p /dev /proc /sys /tmp /usr /project /kernel /plugins
/busybox mount -t devtmpfs dev /dev
/busybox mount -t proc proc /proc
/busybox mount -t sysfs sys /sys
/busybox mount -t tracefs trace /sys/kernel/tracing
while read -r module; do
  /busybox insmod "/modules/$module"
done </module-order
for share in usr project kernel; do
  /busybox mount -t 9p -o ro,trans=virtio,version=9p2000.L,cache=loose,msize=512000 $share /$share
done
for folder in bin sbin lib lib64; do
  /busybox ln -s usr/$folder /$folder
done

# Scanning every plugin of the host would take longer than the cases do.
/busybox ln -s /usr/lib/x86_64-linux-gnu/gstreamer-1.0/libgstcoreelements.so \
  /usr/lib/x86_64-linux-gnu/gstreamer-1.0/libgstapp.so /plugins
export PATH=/usr/sbin:/usr/bin HOME=/tmp GST_REGISTRY_FORK=no GST_PLUGIN_SYSTEM_PATH=/plugins
export GST_PLUGIN_PATH=/project/build/gst/source LD_LIBRARY_PATH=/project/build/hwlib

cd /tmp
read -r words </words
# shellcheck disable=SC2086
/usr/bin/python3 -B -u /project/tests/kernel/guest/main.py $words >/dev/ttyS1 2>&1 || true
/busybox stty -F /dev/ttyS1 sane # waits until the last line is out
/busybox poweroff -f
