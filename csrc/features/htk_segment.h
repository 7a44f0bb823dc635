/* The RFID front end: keeps the observations of the last few seconds, which come at irregular
 * times, and gives a row of int16 features for each, from a table that names their functions.
 *
 * An observation is seven int32, in the order of HTK_OBSERVED_TIME and what follows it. The time is
 * in milliseconds and may wrap; one that goes back counts as a long gap. The rest saturate. */
#ifndef HTK_SEGMENT_H
#define HTK_SEGMENT_H

#include "htk_base.h"

enum {
    HTK_OBSERVED_TIME,
    HTK_OBSERVED_FRONTAL,
    HTK_OBSERVED_VERTICAL,
    HTK_OBSERVED_LATERAL,
    HTK_OBSERVED_RSSI,
    HTK_OBSERVED_ANTENNA,
    HTK_OBSERVED_SEX,
    /* The first six are the rows that are kept. There the time is an age, and the antenna a place
     * in `antennas`, or one past the last for an unknown one. */
    HTK_SEGMENT_ROWS = HTK_OBSERVED_SEX
};

typedef struct htk_segment htk_segment;

/* Returns HTK_ABSENT where the segment holds nothing to measure. */
typedef int32_t (*htk_segment_feature)(const htk_segment *segment, uint8_t a, uint8_t b);
#define HTK_ABSENT INT32_MIN

typedef struct {
    const htk_segment_feature *kinds;
    /* Four bytes a feature: its place in `kinds`, its two arguments, and 1 for its change since the
     * last segment in place of its value. A change from or to an absent value is 0. */
    const uint8_t *table;
    const int32_t *antennas;
    uint16_t count;
    uint16_t span_ms;  /* up to 30000 */
    uint16_t capacity; /* from 2 to 1024; beyond it, the oldest observation is dropped */
    int16_t absent;    /* stands in for an absent value */
    uint8_t antenna_count;
} htk_segment_config;

struct htk_segment {
    const htk_segment_config *config;
    const int16_t *rows; /* `capacity` apart, oldest first */
    int16_t *work;
    uint16_t length;
    int16_t gap_ms;
    int16_t sex;
};

/* `clock` (two values) and `rows` start as zeros. `previous` has a value for each change, and
 * `work` is 2 * capacity of scratch. */
HTK_KERNEL void htk_segment_push(uint32_t *clock, int16_t *rows, int32_t *previous,
                                 const htk_segment_config *config, const int32_t *observation,
                                 int16_t *work, int16_t *features);

HTK_KERNEL const int16_t *htk_segment_row(const htk_segment *segment, uint8_t row);

#endif
