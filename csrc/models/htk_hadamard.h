/* A random projection with no multiplier: twice, flip signs and apply a Hadamard transform.
 *
 * The int16 inputs are padded with a constant to a block, which gives each node its bias. Blocks
 * are worked two at a time, one in each lane, so node 2 i + lane of a pair is its lane's i-th.
 * Every second level of butterflies halves, as does an odd last one. That never lengthens the
 * vector by more than its rounding, and the level between lengthens it by sqrt(2): the exporter
 * shows that this length fits int16 for every input. */
#ifndef HTK_HADAMARD_H
#define HTK_HADAMARD_H

#include "htk_base.h"

typedef struct {
    const uint16_t *signs; /* by pair, round, group of 16 and lane; the top bit is the first */
    uint16_t inputs;       /* fewer than `block` */
    uint16_t block;        /* a power of two from 16 up */
    uint16_t pairs;
    int16_t padding;
} htk_hadamard_config;

/* `out` takes 2 * block * pairs values. `in` may be the last `block` of them. */
HTK_KERNEL void htk_hadamard(const htk_hadamard_config *config, const int16_t *in, int16_t *out);

#endif
