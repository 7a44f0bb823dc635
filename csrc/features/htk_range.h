/* These features are a row's mean, minimum and maximum, in the unit of the samples. The sum of at
 * most 1024 int16 values is within 2^25. The mean is rounded half up. */
#ifndef HTK_RANGE_H
#define HTK_RANGE_H

#include "htk_features.h"

/* Sets the signal's `lowest`, `highest` and `excess`. */
HTK_KERNEL void htk_find_range(htk_signal *signal);

HTK_KERNEL int16_t htk_mean(htk_signal *signal);
HTK_KERNEL int16_t htk_min(htk_signal *signal);
HTK_KERNEL int16_t htk_max(htk_signal *signal);

#endif
