/* Preloaded into a process, this counts what it takes from glibc's heap. */
#pragma once

#include <stdint.h>

int64_t heap_get_allocations (void);

/* The most bytes that were in use at once since the mark, beyond those in use at the mark. */
void heap_mark (void);
int64_t heap_get_growth (void);
