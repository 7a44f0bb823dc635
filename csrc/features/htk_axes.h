/* These features combine two or three rows of a window.
 *
 * The dot product of two centred rows is no larger than the larger of their energies, so it is
 * below 2^31. */
#ifndef HTK_AXES_H
#define HTK_AXES_H

#include "htk_features.h"

/* Returns Pearson's correlation of the feature's first two rows, with 14 fraction bits, or 0 if
 * either row is constant. */
HTK_KERNEL int16_t htk_correlation(htk_signal *signal);

/* Returns the same correlation between the signal and any other samples of its length. Unlike the
 * other features, this one also accepts a length of 2 or 3. */
HTK_KERNEL int16_t htk_correlation_with(htk_signal *signal, const int16_t *samples);

/* Returns the mean of |x| + |y| + |z| over the feature's three rows, in the unit of the samples.
 * The result saturates. */
HTK_KERNEL int16_t htk_magnitude_area(htk_signal *signal);

#endif
