/* This kernel computes the inter-quartile range, in the unit of the samples. The result saturates.
 * The quartiles are the samples at rank (length + 1) / 4 from each end, counted from 0. */
#ifndef HTK_QUARTILES_H
#define HTK_QUARTILES_H

#include "htk_features.h"

/* Reorders the values from `first` to `last`, inclusive, until `wanted` holds the value that
 * sorting would put there. Returns that value. */
HTK_KERNEL int16_t htk_select(int16_t *first, int16_t *last, const int16_t *wanted);

HTK_KERNEL int16_t htk_iqr(htk_signal *signal);

#endif
