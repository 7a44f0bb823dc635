/* The 14 features of Gao and others, from 13 magnitudes of acceleration.
 *
 * A magnitude has 256 steps a g, and so is at most 7095. A window's deviations from its mean then
 * have an energy below 2^28, and each of its six Fourier amplitudes is below 2^15. In a weighted
 * mean, six weights below 2^9 meet values below 2^20, which fits uint32. */
#ifndef HTK_IMPACT_H
#define HTK_IMPACT_H

#include "htk_base.h"

enum { HTK_IMPACT_WINDOW = 13, HTK_IMPACT_FEATURES = 14, HTK_IMPACT_WORK = 12 };

/* From three axes with 2048 steps a g. */
HTK_KERNEL int16_t htk_impact_magnitude(const int16_t *sample);

/* Writes maximum, minimum, mean, deviation, energy and crossings of the mean. Then the mean,
 * deviation, skew and kurtosis of the amplitudes, and the same of frequency weighted by them. */
HTK_KERNEL void htk_impact(const int16_t *magnitudes, uint32_t *work, int16_t *features);

#endif
