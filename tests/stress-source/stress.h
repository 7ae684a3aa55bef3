/* What the sources' stress tests share. */
#pragma once

#include "stream.h"

#define N_SOURCES 6
#define N_CAMERAS 3
/* The cheapest that the emulator can show. */
#define PLAIN "emulator-scene=dark emulator-noise=false"
#define SMALL "capsfilter name=size caps=\"" SMALL_CAPS "\""
#define SMALL_CAPS "video/x-raw,width=64,height=16;video/x-bayer,width=64,height=16"

/* The cameras come first. */
extern const char *const stress_sources[N_SOURCES];

/* A suite with one case, in which a violation of a datasheet is fatal. */
Suite *stress_suite_new (const char *name, TCase **tests);
/* Seeded by $STRESS_SEED, or else always alike. `stream` picks one of many sequences. */
GRand *stress_rand_new (guint stream);
/* Sets a random value: an end of the range, the default, or one between. Returns it as text. */
char *stress_set_random (GstElement *source, GParamSpec *pspec, GRand *rand);
/* The chip's own writable properties, but for those that say where it is connected. */
GPtrArray *stress_list_properties (GstElement *source);
/* The text of the first error message, or NULL. Drops the messages before it. */
char *stress_pop_error (Stream *stream);
/* Fails on an error message, and drops the other messages. */
void stress_check_bus (Stream *stream);
