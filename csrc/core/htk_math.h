/* Exact integer helpers for the few operations that follow a pass over a window. */
#ifndef HTK_MATH_H
#define HTK_MATH_H

#include "htk_base.h"

/* The number of bits up to the highest one that is set; 0 for 0. */
HTK_KERNEL uint8_t htk_bit_length(uint32_t value);

/* floor(numerator * 2^bits / denominator), for a denominator from 1 to 2^31 - 1.
 * The caller shows that the result fits. */
HTK_KERNEL uint32_t htk_divide(uint32_t numerator, uint32_t denominator, uint8_t bits);

/* floor(sqrt(value)). */
HTK_KERNEL uint16_t htk_sqrt(uint32_t value);

HTK_KERNEL uint32_t htk_magnitude(int32_t value);

/* The magnitude, held to 32767, with the sign of `like`. */
HTK_KERNEL int16_t htk_with_sign(uint32_t magnitude, int32_t like);

#endif
