/* test-kernels                  checks every kernel on every path of this machine
 * test-kernels --bench [PREFIX] times them, or those whose names start so
 * test-kernels --mark           runs each once in C and on the best path, for a trace */
#include "check.h"

#include <orc/orc.h>

static const KernelCase *const folders[] = { unpack_cases, black_cases, develop_cases,
  badpixel_cases, linearize_cases, shading_cases, plan_cases };

typedef void (*Kernel) (void);

static Kernel
function_at (gsize entry, RawPath path)
{
  Kernel function;

  memcpy (&function, (const guint8 *) raw_kernels (path) + entry, sizeof function);
  return function;
}

static gboolean
is_plain (const KernelCase *kernel, RawPath path)
{
  return kernel->plain_paths >> path & 1;
}

/* Equal bits would also come from a silent fall back to slower code. */
static void
test_case (gconstpointer data)
{
  const KernelCase *kernel = data;

  RAW_FOR_EACH_PATH (path)
  {
    g_test_message ("path %s", raw_path_name (path));
    if (path > RAW_PATH_ORC && !is_plain (kernel, path))
      g_assert_true (
          function_at (kernel->entry, path) != function_at (kernel->entry, RAW_PATH_ORC));
    for (int round = 0; round < kernel->rounds; round++)
      kernel->check (path, kernel->variant);
  }
}

static gboolean
checks_entry (gconstpointer data, gconstpointer entry)
{
  const KernelCase *kernel = data;

  return kernel->entry == GPOINTER_TO_SIZE (entry) && kernel->rounds > 0;
}

static void
test_every_entry_has_a_case (gconstpointer cases)
{
  for (gsize entry = 0; entry < sizeof (RawKernels); entry += sizeof (Kernel)) {
    if (!g_ptr_array_find_with_equal_func (
            (GPtrArray *) cases, GSIZE_TO_POINTER (entry), checks_entry, NULL))
      g_test_fail_printf ("Function %zu of RawKernels, counted from 0, has no case: add one to its "
                          "folder's tests/kernels/check-*.c",
          entry / sizeof (Kernel));
  }
}

/* Where ORC cannot compile a program it says so, and falls back to C. */
static void G_GNUC_PRINTF (5, 0) fail_on_fallback (
    int level, const char *file, const char *function, int line, const char *format, va_list args)
{
  if (level <= ORC_DEBUG_WARNING && strstr (format, "failed to compile"))
    g_error ("ORC: %s", g_strdup_vprintf (format, args));
}

static void
print_times (const GPtrArray *cases, const char *prefix)
{
  g_print ("%-32s", "ns a pixel, in cache");
  RAW_FOR_EACH_PATH (path)
  {
    g_print ("%9s", raw_path_name (path));
  }
  for (guint i = 0; i < cases->len; i++) {
    const KernelCase *kernel = cases->pdata[i];

    if (!kernel->bench || !g_str_has_prefix (kernel->name, prefix))
      continue;
    g_print ("\n%-32s", kernel->name);
    RAW_FOR_EACH_PATH (path)
    {
      g_print ("%9.3f", bench_time (kernel, path));
    }
  }
  g_print ("\n");
}

/* A line for each kernel: its name, whether it is plain, and the pixels of a call. */
static void
mark_calls (const GPtrArray *cases)
{
  for (guint i = 0; i < cases->len; i++) {
    const KernelCase *kernel = cases->pdata[i];

    if (!kernel->bench)
      continue;
    bench_mark (kernel, RAW_PATH_C);
    g_print ("%s %d %d\n", kernel->name, is_plain (kernel, raw_path_best ()),
        bench_mark (kernel, raw_path_best ()));
  }
}

static int
run_checks (const GPtrArray *cases, int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_message ("best path: %s", raw_path_name (raw_path_best ()));
  orc_init ();
  /* ORC may have no code generator for other processors. */
  if (RAW_HAVE_X86 || RAW_HAVE_NEON) {
    orc_debug_set_print_function (fail_on_fallback);
    g_test_message ("ORC compiles for %s", orc_target_get_name (orc_target_get_default ()));
  }
  g_test_add_data_func ("/every-entry-has-a-case", cases, test_every_entry_has_a_case);
  for (guint i = 0; i < cases->len; i++) {
    const KernelCase *kernel = cases->pdata[i];
    g_autofree char *name = g_strconcat ("/", kernel->name, NULL);

    g_test_add_data_func (name, kernel, test_case);
  }
  return g_test_run ();
}

int
main (int argc, char **argv)
{
  g_autoptr (GPtrArray) cases = g_ptr_array_new ();

  for (guint i = 0; i < G_N_ELEMENTS (folders); i++) {
    for (const KernelCase *kernel = folders[i]; kernel->name; kernel++)
      g_ptr_array_add (cases, (gpointer) kernel);
  }
  if (g_strcmp0 (argv[1], "--bench") == 0)
    print_times (cases, argc > 2 ? argv[2] : "");
  else if (g_strcmp0 (argv[1], "--mark") == 0)
    mark_calls (cases);
  else
    return run_checks (cases, argc, argv);
  return 0;
}
