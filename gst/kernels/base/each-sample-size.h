/* Includes the file RAW_TEMPLATE (a path below gst/kernels/) once for each sample size.
 * In it, SAMPLE is the sample's type, BITS its width, and NAME (f) is f_8, f_16 or f_32. */
#define SAMPLE G_PASTE (guint, BITS)
#define NAME(name) G_PASTE (name##_, BITS)

#define BITS 8
#include RAW_TEMPLATE
#undef BITS
#define BITS 16
#include RAW_TEMPLATE /* NOLINT(readability-duplicate-include) */
#undef BITS
#define BITS 32
#include RAW_TEMPLATE /* NOLINT(readability-duplicate-include) */
#undef BITS

#undef NAME
#undef SAMPLE
#undef RAW_TEMPLATE
