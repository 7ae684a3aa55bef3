/* GLib's constructor allocates a table of quarks, and drops it on purpose when it has to grow. A
 * suppression cannot name it, since stack traces end inside GLib. This keeps it reachable. */
#include <stddef.h>

#define TABLE_BYTES (2048 * sizeof (char *))

void on_malloc (const volatile void *block, size_t size) __asm__("__sanitizer_malloc_hook")
    __attribute__ ((visibility ("default"), no_sanitize_address));

void
on_malloc (const volatile void *block, size_t size)
{
  static const volatile void *volatile first_table;

  if (size == TABLE_BYTES && !first_table)
    first_table = block;
}
