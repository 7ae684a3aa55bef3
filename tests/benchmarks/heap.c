#include "heap.h"

#include <errno.h>
#include <malloc.h>
#include <stdatomic.h>
#include <stdlib.h>

void *glibc_malloc (size_t size) __asm__("__libc_malloc");
void *glibc_calloc (size_t count, size_t size) __asm__("__libc_calloc");
void *glibc_realloc (void *block, size_t size) __asm__("__libc_realloc");
void *glibc_memalign (size_t alignment, size_t size) __asm__("__libc_memalign");
void glibc_free (void *block) __asm__("__libc_free");

static _Atomic int64_t allocations, used_bytes, peak_bytes, marked_bytes;

static void *
count (void *block)
{
  int64_t size = (int64_t) malloc_usable_size (block);
  int64_t used = atomic_fetch_add (&used_bytes, size) + size;
  int64_t peak = peak_bytes;

  allocations++;
  while (used > peak && !atomic_compare_exchange_weak (&peak_bytes, &peak, used))
    continue;
  return block;
}

void *
malloc (size_t size)
{
  return count (glibc_malloc (size));
}

void *
calloc (size_t nmemb, size_t size)
{
  return count (glibc_calloc (nmemb, size));
}

void *
realloc (void *ptr, size_t size)
{
  used_bytes -= (int64_t) malloc_usable_size (ptr);
  return count (glibc_realloc (ptr, size));
}

void *
memalign (size_t alignment, size_t size)
{
  return count (glibc_memalign (alignment, size));
}

void *
aligned_alloc (size_t alignment, size_t size)
{
  return memalign (alignment, size);
}

int
posix_memalign (void **memptr, size_t alignment, size_t size)
{
  *memptr = memalign (alignment, size);
  return *memptr ? 0 : ENOMEM;
}

void
free (void *ptr)
{
  used_bytes -= (int64_t) malloc_usable_size (ptr);
  glibc_free (ptr);
}

int64_t
heap_get_allocations (void)
{
  return allocations;
}

void
heap_mark (void)
{
  marked_bytes = atomic_load (&used_bytes);
  peak_bytes = atomic_load (&marked_bytes);
}

int64_t
heap_get_growth (void)
{
  return peak_bytes - marked_bytes;
}
