/* Opening and calling Linux device nodes, with failures that a user can act on. */
#pragma once

#include "core/error.h"
#include "core/log.h"

/* A kind of node, in the words of an error message. */
typedef struct {
  const char *property;
  const char *group; /* that usually owns such nodes */
  const char *cure_if_missing;
} ImagerNodeKind;

/* A non-blocking descriptor, or -1. `access` is O_RDONLY or O_RDWR. */
int imager_node_open (const ImagerNodeKind *kind, const char *path, int access, GError **error);

/* An ioctl that signals do not disturb. Returns 0, or the errno. */
int imager_node_call (int fd, unsigned long request, void *argument);
