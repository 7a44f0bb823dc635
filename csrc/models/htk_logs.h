/* Probabilities as int32 logarithms to base 2, with 12 fraction bits, where nothing underflows.
 * Both curves are straight lines through 33 points, and are within 0.0003 of the truth. */
#ifndef HTK_LOGS_H
#define HTK_LOGS_H

#include "htk_base.h"

/* 2^-drop, with 20 fraction bits. */
HTK_KERNEL uint32_t htk_power(uint32_t drop);

/* The logarithm of a sum of up to 256 such powers, one of which is 1. */
HTK_KERNEL int32_t htk_logarithm(uint32_t total);

/* Takes the largest value away from each. They differ by less than 2^31. */
HTK_KERNEL void htk_level(int32_t *values, size_t count);

/* Levelled logarithms to shares from 0 to 10000. The two may be one array. */
HTK_KERNEL void htk_shares(const int32_t *logs, size_t count, int32_t *shares);

#endif
