#include "htk_decide.h"

/* 2^-(halvings / 1024) with 15 fraction bits, by a parabola between powers of two. */
HTK_INLINE uint32_t htk_share(uint32_t halvings) {
    uint32_t fraction = halvings & 1023;
    uint32_t drop = (fraction * (22007 - ((5623 * fraction) >> 10))) >> 10;
    return halvings < 16384 ? (32768 - drop) >> (halvings >> 10) : 0;
}

void htk_decide(const htk_decide_config *config, const int32_t *scores, uint16_t *out) {
    const uint16_t best = htk_first_highest(scores, config->classes);
    uint32_t total = 0;
    for (uint16_t i = 0; i < config->classes; i++) {
        uint32_t distance = ((uint32_t)scores[best] - (uint32_t)scores[i]) >> config->shift;
        if (distance <= UINT16_MAX) {
            total += htk_share((distance * config->gain) >> 16);
        }
    }
    out[0] = best;
    out[1] = (uint16_t)((UINT32_C(10000) * 32768 + total / 2) / total);
}
