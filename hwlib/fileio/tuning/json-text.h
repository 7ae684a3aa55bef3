/* JSON as people edit it: comments and a comma after the last item are allowed. */
#pragma once

#include <json-glib/json-glib.h>

/* Overwrites parts of the text. An escape in a string is read as "__". Errors name the line. */
JsonNode *json_text_parse (char *text, int max_depth, GError **error);
