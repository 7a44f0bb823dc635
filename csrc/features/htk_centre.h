/* Scales a row by a power of two, until its range takes 11 bits, and takes its mean away.
 *
 * Still and violent windows then have the same relative precision, in 32-bit sums: a centred value
 * is within 2^11, their variance is at most 2^20 + 1, and so the energy of 1024 is below 2^31.
 * A centred step is 2^(5 - stretch) steps of the samples. */
#ifndef HTK_CENTRE_H
#define HTK_CENTRE_H

#include "htk_features.h"

/* Sets `centred`, `stretch`, `energy` and `sigma`. The last two are 0 only for a constant row. */
HTK_KERNEL void htk_centre(htk_signal *signal);

/* The variance of `centred`, with 10 fraction bits. */
HTK_KERNEL uint32_t htk_mean_square(const htk_signal *signal);

/* The standard deviation, in the unit of the samples. */
HTK_KERNEL int16_t htk_std(htk_signal *signal);

/* Its square, over 512; it saturates. */
HTK_KERNEL int16_t htk_variance(htk_signal *signal);

#endif
