/* A filter's properties, three times: as last set, as of the last whole change, and as the present
 * frame sees them. The caller holds the object lock. */
#pragma once

#include "gstrawfilter.h"

typedef struct {
  GValue latest, committed, active;
  gboolean open; /* `latest` is newer than `committed` */
  gboolean pending; /* `committed` is newer than `active` */
  gboolean fresh; /* the filter has not been configured with `active` yet */
} RawSetting;

typedef struct {
  GstRawFilter *filter;
  RawSetting values[RAW_FILTER_MAX_PROPERTIES];
} RawSettings;

void raw_settings_init (RawSettings *settings, GstRawFilter *filter);
void raw_settings_clear (RawSettings *settings);
void raw_settings_set (RawSettings *settings, guint index, const GValue *value);
/* Lets frames have what was set. Does nothing for a property that is no setting. */
void raw_settings_commit (RawSettings *settings, const GParamSpec *pspec);
void raw_settings_commit_all (RawSettings *settings);

/* Writes what is pending to the filter's members. TRUE if there was anything. */
gboolean raw_settings_apply (RawSettings *settings);

void raw_settings_set_all_fresh (RawSettings *settings, gboolean fresh);
gboolean raw_settings_is_fresh (const RawSettings *settings, gconstpointer member);
