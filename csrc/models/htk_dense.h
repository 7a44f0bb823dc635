/* A matrix of int8 times a vector of int16, summed in int32 on top of a bias.
 * The exporter shows that |bias| + sum |weight| |input| fits for every input. */
#ifndef HTK_DENSE_H
#define HTK_DENSE_H

#include "htk_base.h"

typedef struct {
    const int8_t *weights; /* a row for each output */
    const int32_t *biases;
    uint16_t inputs;
    uint16_t outputs;
    uint8_t shift; /* for htk_dense_narrow */
} htk_dense_config;

HTK_KERNEL void htk_dense(const htk_dense_config *config, const int16_t *in, int32_t *out);

/* The same sums >> shift, which the exporter shows to fit int16. */
HTK_KERNEL void htk_dense_narrow(const htk_dense_config *config, const int16_t *in, int16_t *out);

#endif
