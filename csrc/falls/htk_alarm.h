/* From the second stage's share for a fall to one alarm for each fall. Shares are out of 10000. */
#ifndef HTK_ALARM_H
#define HTK_ALARM_H

#include "htk_base.h"

enum { HTK_ALARM_MEMORY = 2 };

typedef struct {
    const uint16_t *thresholds; /* for each status of the watch */
    int16_t blend_ms; /* a share is averaged with that of a row this recent, or else with 0 */
    int16_t rest_ms;  /* after an alarm, there is no other for this long */
} htk_alarm_config;

/* `memory` starts as zeros, and `row` is htk_fuse's. Writes scores for a fall and for none: the
 * averaged share and the rest, held to the side of one half that the decision is on.
 * A `blend_ms` of 0 averages nothing. */
HTK_KERNEL void htk_alarm(int16_t *memory, const htk_alarm_config *config, const int16_t *row,
                          int16_t share, int32_t *scores);

#endif
