/* Centring scales a row by a power of two until its range takes 11 bits, and subtracts its mean.
 *
 * Still and violent windows then have the same relative precision, and their sums fit 32 bits. A
 * centred value is within 2^11 and the row's variance is at most 2^20 + 1, so the energy (the sum
 * of squares) of 1024 values is below 2^31. One step of a centred value is 2^(5 - stretch) steps of
 * the samples. */
#ifndef HTK_CENTRE_H
#define HTK_CENTRE_H

#include "htk_features.h"

/* Sets the signal's `centred`, `stretch`, `energy` and `sigma`. The last two are 0 only for a
 * constant row. */
HTK_KERNEL void htk_centre(htk_signal *signal);

/* Returns the variance of `centred`, with 10 fraction bits. */
HTK_KERNEL uint32_t htk_mean_square(const htk_signal *signal);

/* Returns the standard deviation, in the unit of the samples. */
HTK_KERNEL int16_t htk_std(htk_signal *signal);

/* Returns the square of the standard deviation, divided by 512. The result saturates. */
HTK_KERNEL int16_t htk_variance(htk_signal *signal);

#endif
