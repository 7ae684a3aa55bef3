/* A case that lacks its data or its program is left out of the suite, so that it cannot count as
 * passed. The test program then ends as skipped, unless another case fails. Call these in main ().
 */
#pragma once

#include <glib.h>

/* Returns `present`. `what` names the thing that a case needs. */
gboolean test_has (gboolean present, const char *what);
gboolean test_has_shared_data (void);
gboolean test_has_program (const char *name);

/* The path of a file below the shared data folder, such as "curves/hirise.txt". */
char *test_shared_path (const char *name);
