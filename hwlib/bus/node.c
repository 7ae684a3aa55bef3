#include "bus/node.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/ioctl.h>

int
imager_node_open (const ImagerNodeKind *kind, const char *path, int access, GError **error)
{
  int fd = open (path, access | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
  int cause = errno;

  if (fd >= 0)
    return fd;
  if (cause == ENOENT || cause == ENOTDIR || cause == ENODEV || cause == ENXIO)
    imager_fail (error, IMAGER_ERROR_NOT_FOUND, "%s: there is no device at %s. %s", kind->property,
        path, kind->cure_if_missing);
  else if (cause == EACCES || cause == EPERM)
    imager_fail (error, IMAGER_ERROR_PERMISSION,
        "%s: no permission to open %s. Join the group that owns it (usually %s) and log in again, "
        "or add a udev rule.",
        kind->property, path, kind->group);
  else if (cause == EBUSY)
    imager_fail (error, IMAGER_ERROR_BUSY,
        "%s: another program is using %s. Stop that program; fuser names it.", kind->property,
        path);
  else
    imager_fail (error, cause == EISDIR ? IMAGER_ERROR_INVALID : IMAGER_ERROR_IO,
        "%s: cannot open %s: %s. Check the path.", kind->property, path, g_strerror (cause));
  return -1;
}

int
imager_node_call (int fd, unsigned long request, void *argument)
{
  while (ioctl (fd, request, argument) < 0) {
    if (errno != EINTR)
      return errno;
  }
  return 0;
}
