/* A vector of IEEE 754 singles to int16 codes, by integer arithmetic on their bits.
 *
 * code = saturate(round(value * 2^exponent) - offset), rounding half away from zero. The product
 * is held to 2^30 and an offset is within 2^29, so the difference fits. NaN gives code 0. */
#ifndef HTK_VECTOR_H
#define HTK_VECTOR_H

#include "htk_base.h"

typedef struct {
    const int32_t *offsets;
    const int16_t *exponents; /* within 200 */
    uint16_t count;
} htk_vector_config;

HTK_KERNEL void htk_vector(const htk_vector_config *config, const void *singles, int16_t *codes);

#endif
