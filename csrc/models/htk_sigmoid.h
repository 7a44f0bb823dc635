/* The logistic function, with 13 fraction bits. `in` may be `out`.
 *
 * (|in| * gain) >> shift, which is below 2^31, is the argument with 10 fraction bits. The curve is
 * drawn with straight lines through a point every 1/4, and is level from 8 on. */
#ifndef HTK_SIGMOID_H
#define HTK_SIGMOID_H

#include "htk_base.h"

typedef struct {
    uint16_t count;
    uint16_t gain;
    uint8_t shift;
} htk_sigmoid_config;

HTK_KERNEL void htk_sigmoid(const htk_sigmoid_config *config, const int16_t *in, int16_t *out);

#endif
