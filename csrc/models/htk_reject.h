/* Gives a decision to the Null class where its confidence is below its class's threshold. */
#ifndef HTK_REJECT_H
#define HTK_REJECT_H

#include "htk_base.h"

typedef struct {
    const uint16_t *thresholds;
    uint16_t classes; /* without Null, which comes last */
} htk_reject_config;

/* From a winner and its confidence to scores that are 0 for all but one class: the confidence for
 * the winner, or the rest of 10000, and 1 at least, for Null. */
HTK_KERNEL void htk_reject(const htk_reject_config *config, const uint16_t *winner, int32_t *out);

#endif
