/* Splits acceleration into gravity and body by a one-pole low-pass.
 *
 * int16 in and out. The level is an int32 with 14 fraction bits. A step is at most the distance to
 * the sample, as gain / 2^shift <= 1/2, so the level stays within the range of the samples and a
 * distance is below 2^30. The body part saturates. */
#ifndef HTK_GRAVITY_H
#define HTK_GRAVITY_H

#include "htk_base.h"

typedef struct {
    const uint8_t *channels;
    uint8_t count;
    uint8_t first_output;
    uint8_t gain;
    uint8_t shift; /* 1 to 14 */
} htk_gravity_config;

/* For the i-th listed channel, writes gravity to values[first_output + 2 i] and body after it. */
HTK_KERNEL void htk_gravity(int32_t *levels, const htk_gravity_config *config, int16_t *values,
                            bool first);

#endif
