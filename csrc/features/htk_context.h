/* These RFID features summarise all the observations in a segment. Every result fits int16, unless
 * it is HTK_ABSENT. `place` is an antenna's index in the configuration's `antennas`. */
#ifndef HTK_CONTEXT_H
#define HTK_CONTEXT_H

#include "htk_segment.h"

enum { HTK_ANY_ANTENNA = 255 };

/* These three look at a row's values from one antenna, or from all with HTK_ANY_ANTENNA, and return
 * HTK_ABSENT if there are none. The median of an even number is the lower middle value. */
HTK_KERNEL int32_t htk_segment_max(const htk_segment *segment, uint8_t row, uint8_t place);
HTK_KERNEL int32_t htk_segment_min(const htk_segment *segment, uint8_t row, uint8_t place);
HTK_KERNEL int32_t htk_segment_median(const htk_segment *segment, uint8_t row, uint8_t place);

/* These two return how many observations an antenna made: as a count, and as a share of all the
 * observations with 14 fraction bits. */
HTK_KERNEL int32_t htk_segment_events(const htk_segment *segment, uint8_t place, uint8_t unused);
HTK_KERNEL int32_t htk_segment_share(const htk_segment *segment, uint8_t place, uint8_t unused);

/* Returns the sum of the absolute differences between a row's neighbouring values, divided by the
 * number of observations. The result saturates. */
HTK_KERNEL int32_t htk_segment_path(const htk_segment *segment, uint8_t row, uint8_t unused);

/* These two return 1 if the antenna made the observation with the highest RSSI, or the lowest, and
 * otherwise 0. The newest observation wins a tie. */
HTK_KERNEL int32_t htk_segment_strongest(const htk_segment *segment, uint8_t place, uint8_t unused);
HTK_KERNEL int32_t htk_segment_weakest(const htk_segment *segment, uint8_t place, uint8_t unused);

/* Returns the share of observations at which the antenna changed from `a` to `b` or from `b` to
 * `a`, with 14 fraction bits. */
HTK_KERNEL int32_t htk_segment_switches(const htk_segment *segment, uint8_t a, uint8_t b);

/* Subtracts 1 g (2048) from a row of acceleration, and integrates it twice, starting from rest.
 * Each value is taken to hold since the observation before it.
 *
 * A value's weight is a difference of two squared ages. `shift` brings every squared age below
 * 2^14, so the weights add up to less than that, and the weighted sum is within 2^30. The result is
 * that sum divided by 2^15. */
HTK_KERNEL int32_t htk_segment_displacement(const htk_segment *segment, uint8_t row, uint8_t shift);

/* Returns the correlation of rows `a` and `b`, in the format of htk_correlation. */
HTK_KERNEL int32_t htk_segment_correlation(const htk_segment *segment, uint8_t a, uint8_t b);

#endif
