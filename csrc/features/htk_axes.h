/* Features of more than one row.
 * The sum of products of two centred rows is within the larger energy, and so below 2^31. */
#ifndef HTK_AXES_H
#define HTK_AXES_H

#include "htk_features.h"

/* Pearson's correlation of two rows, with 14 fraction bits; 0 if either is constant. */
HTK_KERNEL int16_t htk_correlation(htk_signal *signal);

/* The same, against any samples. A length of 2 or 3 will do here. */
HTK_KERNEL int16_t htk_correlation_with(htk_signal *signal, const int16_t *samples);

/* The mean of |x| + |y| + |z| over three rows, in the unit of the samples; it saturates. */
HTK_KERNEL int16_t htk_magnitude_area(htk_signal *signal);

#endif
