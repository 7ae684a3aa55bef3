/* Preloaded, it makes vivid round its rows up to 64 bytes, as the DMA of many receivers does.
 * vivid pads only on request, and v4l2src never asks. */
#include <linux/videodev2.h>
#include <stdarg.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#define ALIGNMENT_BYTES 64

static void
ask_for_padding (int fd, struct v4l2_format *format)
{
  struct v4l2_pix_format *pix = &format->fmt.pix;

  if (format->type == V4L2_BUF_TYPE_VIDEO_CAPTURE &&
      syscall (SYS_ioctl, fd, VIDIOC_TRY_FMT, format) == 0)
    pix->bytesperline += -pix->bytesperline % ALIGNMENT_BYTES;
}

__attribute__ ((visibility ("default"))) int
ioctl (int fd, unsigned long request, ...)
{
  va_list arguments;

  va_start (arguments, request);
  void *argument = va_arg (arguments, void *);
  va_end (arguments);

  if ((unsigned int) request == VIDIOC_S_FMT)
    ask_for_padding (fd, argument);
  return (int) syscall (SYS_ioctl, fd, request, argument);
}
