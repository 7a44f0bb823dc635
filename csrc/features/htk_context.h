/* Features of all the observations in a segment. All are within int16. */
#ifndef HTK_CONTEXT_H
#define HTK_CONTEXT_H

#include "htk_segment.h"

enum { HTK_ANY_ANTENNA = 255 };

/* Of a row's values, from one antenna or from any. The median is the lower middle value. */
HTK_KERNEL int32_t htk_segment_max(const htk_segment *segment, uint8_t row, uint8_t place);
HTK_KERNEL int32_t htk_segment_min(const htk_segment *segment, uint8_t row, uint8_t place);
HTK_KERNEL int32_t htk_segment_median(const htk_segment *segment, uint8_t row, uint8_t place);

/* An antenna's number of observations, and its share of them with 14 fraction bits. */
HTK_KERNEL int32_t htk_segment_events(const htk_segment *segment, uint8_t place, uint8_t unused);
HTK_KERNEL int32_t htk_segment_share(const htk_segment *segment, uint8_t place, uint8_t unused);

/* The sum of a row's absolute steps, over the number of observations; it saturates. */
HTK_KERNEL int32_t htk_segment_path(const htk_segment *segment, uint8_t row, uint8_t unused);

/* 1 if that antenna has the highest or lowest RSSI, else 0. The newest wins a tie. */
HTK_KERNEL int32_t htk_segment_strongest(const htk_segment *segment, uint8_t place, uint8_t unused);
HTK_KERNEL int32_t htk_segment_weakest(const htk_segment *segment, uint8_t place, uint8_t unused);

/* The share of observations that follow one from the other of two antennas; 14 fraction bits. */
HTK_KERNEL int32_t htk_segment_switches(const htk_segment *segment, uint8_t a, uint8_t b);

/* The double integral, from rest, of a row less 1 g (2048), each value holding since the one
 * before. With ages squared and shifted below 2^14, the weights add up to less than that, so the
 * sum is within 2^30. The result is that sum over 2^15. */
HTK_KERNEL int32_t htk_segment_displacement(const htk_segment *segment, uint8_t row, uint8_t shift);

/* As htk_correlation. */
HTK_KERNEL int32_t htk_segment_correlation(const htk_segment *segment, uint8_t a, uint8_t b);

#endif
