/* These features are a row's skew, kurtosis and trend. Each saturates, and is 0 for a constant row.
 *
 * Squares of centred values are divided by 2^11, which makes them no larger than the values
 * themselves. The sums of third and fourth powers are therefore no larger than the energy. The
 * trend's weights add up to at most 2^19, so its sum is within 2^30. */
#ifndef HTK_SHAPE_H
#define HTK_SHAPE_H

#include "htk_features.h"

/* Returns the skew, with 10 fraction bits. */
HTK_KERNEL int16_t htk_skew(htk_signal *signal);

/* Returns the excess kurtosis, with 7 fraction bits. */
HTK_KERNEL int16_t htk_kurtosis(htk_signal *signal);

/* Returns how far the least-squares line rises from the first sample to the last, in the unit of
 * the samples. */
HTK_KERNEL int16_t htk_trend(htk_signal *signal);

#endif
