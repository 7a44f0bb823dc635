/* Skew, kurtosis and trend. All are 0 for a constant row, and saturate.
 *
 * A square over 2^11 is no larger than the centred value, so the sums of third and fourth powers
 * are within the energy. The trend's weights add up to 2^19 at most, so its sum is within 2^30. */
#ifndef HTK_SHAPE_H
#define HTK_SHAPE_H

#include "htk_features.h"

/* 10 fraction bits. */
HTK_KERNEL int16_t htk_skew(htk_signal *signal);

/* Excess kurtosis, with 7 fraction bits. */
HTK_KERNEL int16_t htk_kurtosis(htk_signal *signal);

/* The rise of the least-squares line from the first sample to the last, in their unit. */
HTK_KERNEL int16_t htk_trend(htk_signal *signal);

#endif
