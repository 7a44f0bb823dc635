/* Picks the first of the highest int32 scores, and gives its softmax share as the confidence.
 *
 * A score's distance from the best fits uint32. ((distance >> shift) * gain) >> 16 is that distance
 * in halvings, with 10 fraction bits; one too far to fit counts for nothing. Each share has 15
 * fraction bits, so 256 of them fit with room to spare. */
#ifndef HTK_DECIDE_H
#define HTK_DECIDE_H

#include "htk_base.h"

typedef struct {
    uint16_t classes;
    uint16_t gain;
    uint8_t shift;
} htk_decide_config;

/* Writes two values: the winner's index, and its confidence from 0 to 10000. */
HTK_KERNEL void htk_decide(const htk_decide_config *config, const int32_t *scores, uint16_t *out);

#endif
