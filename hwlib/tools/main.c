#include "imagerctl.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

enum {
  EXIT_USAGE = 2,
  EXIT_NOT_CALIBRATED = 3,
  EXIT_SIGNAL_BASE = 128,
};

static const Command *const commands[] = { &chips_command, &controls_command, &probe_command,
  &dump_command, &read_command, &write_command, &timing_command, &capture_command,
  &calibrate_command, &selftest_command, NULL };

static void
print_usage (FILE *stream)
{
  fputs ("Usage:\n  imagerctl COMMAND [CHIP] [NAME=VALUE...] [OPTION...]\n\nCommands:\n", stream);
  for (const Command *const *command = commands; *command; command++)
    fprintf (stream, "  %-10s %s\n", (*command)->name, (*command)->summary);
  fputs (
      "\nNAME=VALUE sets a control. A board is named by bus=/dev/i2c-1 device=/dev/video0;\n"
      "with neither, the chip is emulated. --trace prints each bus transfer and pin change.\n\n"
      "`imagerctl COMMAND --help` describes a command; `imagerctl --version` gives the version.\n",
      stream);
}

static gboolean
run_command (char **argv, GError **error)
{
  for (const Command *const *command = commands; *command; command++) {
    if (!g_str_equal (argv[0], (*command)->name))
      continue;

    Invocation invocation;
    gboolean done = invocation_parse (&invocation, *command, argv, error);
    if (done) {
      interrupt_watch (invocation.device);
      done = (*command)->run (&invocation, error);
      interrupt_watch (NULL);
    }
    invocation_clear (&invocation);
    return done;
  }
  return usage_error (error, "There is no command \"%s\". `imagerctl --help` lists them.", argv[0]);
}

static int
get_exit_status (const GError *error)
{
  if (interrupt_get_signal ())
    return EXIT_SIGNAL_BASE + interrupt_get_signal ();
  if (error->domain == G_OPTION_ERROR ||
      g_error_matches (error, IMAGER_ERROR, IMAGER_ERROR_INVALID))
    return EXIT_USAGE;
  if (g_error_matches (error, IMAGER_ERROR, IMAGER_ERROR_CALIBRATION))
    return EXIT_NOT_CALIBRATED;
  return EXIT_FAILURE;
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;

  /* The character set alone: numbers keep their decimal point, for scripts. */
  setlocale (LC_CTYPE, "");
  g_set_prgname ("imagerctl");
  if (argc < 2) {
    print_usage (stderr);
    return EXIT_USAGE;
  }
  if (argc > 2 && g_str_equal (argv[1], "--trace")) { /* it may also precede the command */
    argv[1] = argv[2];
    argv[2] = (char *) "--trace";
  }
  if (g_str_equal (argv[1], "--version")) {
    puts ("imagerctl " PACKAGE_VERSION);
  } else if (g_strv_contains ((const char *const[]){ "--help", "-h", "help", NULL }, argv[1])) {
    print_usage (stdout);
  } else if (!run_command (argv + 1, &error)) {
    fflush (stdout);
    fprintf (stderr, "imagerctl: %s\n", interrupt_get_signal () ? "interrupted" : error->message);
    return get_exit_status (error);
  }
  if (fflush (stdout) == 0 && !ferror (stdout))
    return EXIT_SUCCESS;
  perror ("imagerctl: standard output");
  return EXIT_FAILURE;
}
