/* This kernel computes 14 features from a window of 13 magnitudes of acceleration. They are those
 * of "Adaptive weighted imbalance learning with application to abnormal activity recognition", by
 * Gao and others.
 *
 * A magnitude has 256 steps per g, and so is at most 7095. The squared deviations from a window's
 * mean then add up to less than 2^28, and each of its six Fourier amplitudes is below 2^15. A
 * weighted mean adds six products of a weight below 2^9 and a value below 2^20, which fits
 * uint32. */
#ifndef HTK_IMPACT_H
#define HTK_IMPACT_H

#include "htk_base.h"

enum { HTK_IMPACT_WINDOW = 13, HTK_IMPACT_FEATURES = 14, HTK_IMPACT_WORK = 12 };

/* Returns the magnitude of a sample of three axes, which have 2048 steps per g. */
HTK_KERNEL int16_t htk_impact_magnitude(const int16_t *sample);

/* Writes the window's maximum, minimum, mean, deviation, energy and number of crossings of the
 * mean. The next four features are the mean, deviation, skew and kurtosis of the Fourier
 * amplitudes. The last four are those moments of frequency, weighted by amplitude. `work` is
 * scratch for HTK_IMPACT_WORK values. */
HTK_KERNEL void htk_impact(const int16_t *magnitudes, uint32_t *work, int16_t *features);

#endif
