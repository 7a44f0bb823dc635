/* The median of each channel's last three samples. int16 in and out; nothing can overflow. */
#ifndef HTK_MEDIAN_H
#define HTK_MEDIAN_H

#include "htk_base.h"

typedef struct {
    uint8_t channels;
} htk_median_config;

/* Smooths `values` in place. `history` holds two values a channel. The first sample of a stream
 * stands in for the two before it. */
HTK_KERNEL void htk_median(int16_t *history, const htk_median_config *config, int16_t *values,
                           bool first);

#endif
