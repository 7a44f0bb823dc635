/* These exact integer helpers turn the sums from a pass over a window into a feature. */
#ifndef HTK_MATH_H
#define HTK_MATH_H

#include "htk_base.h"

/* Returns the number of bits up to and including the highest one that is set, or 0 for 0. */
HTK_KERNEL uint8_t htk_bit_length(uint32_t value);

/* Returns floor(numerator * 2^bits / denominator), for a denominator from 1 to 2^31 - 1. The caller
 * must make sure that the result fits uint32. */
HTK_KERNEL uint32_t htk_divide(uint32_t numerator, uint32_t denominator, uint8_t bits);

/* Returns floor(sqrt(value)). */
HTK_KERNEL uint16_t htk_sqrt(uint32_t value);

/* Returns 256 * log2(value) to within 3, for a value from 1 up. It never falls as the value rises.
 */
HTK_KERNEL int16_t htk_rough_log(uint32_t value);

/* Returns the absolute value, which is exact even for INT32_MIN. */
HTK_KERNEL uint32_t htk_magnitude(int32_t value);

/* Clips `magnitude` to 32767, and gives it the sign of `like`. */
HTK_KERNEL int16_t htk_with_sign(uint32_t magnitude, int32_t like);

#endif
