/* Picks the first of the highest scores, where scores are shares from 0 to 10000 already. */
#ifndef HTK_PICK_H
#define HTK_PICK_H

#include "htk_base.h"

typedef struct {
    uint16_t classes;
} htk_pick_config;

/* Writes two values: the winner's index, and its share. */
HTK_KERNEL void htk_pick(const htk_pick_config *config, const int32_t *shares, uint16_t *out);

#endif
