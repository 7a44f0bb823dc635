/* These RFID features describe a segment's newest observation. Every result saturates to int16,
 * unless it is HTK_ABSENT. `place` is an antenna's index in the configuration's `antennas`. */
#ifndef HTK_INSTANT_H
#define HTK_INSTANT_H

#include "htk_segment.h"

/* These three return a row's newest value, the milliseconds since the observation before, and the
 * wearer's sex. */
HTK_KERNEL int32_t htk_segment_latest(const htk_segment *segment, uint8_t row, uint8_t unused);
HTK_KERNEL int32_t htk_segment_gap(const htk_segment *segment, uint8_t unused, uint8_t unused_too);
HTK_KERNEL int32_t htk_segment_sex(const htk_segment *segment, uint8_t unused, uint8_t unused_too);

/* Returns 1 if that antenna made the observation, and otherwise 0. */
HTK_KERNEL int32_t htk_segment_antenna(const htk_segment *segment, uint8_t place, uint8_t unused);

/* Returns the RSSI if that antenna made the observation, and otherwise HTK_ABSENT. */
HTK_KERNEL int32_t htk_segment_heard(const htk_segment *segment, uint8_t place, uint8_t unused);

/* The first returns the square of a row's value, divided by 2^11. The second returns the length of
 * the acceleration vector; the sum of its three squares fits uint32. */
HTK_KERNEL int32_t htk_segment_square(const htk_segment *segment, uint8_t row, uint8_t unused);
HTK_KERNEL int32_t htk_segment_magnitude(const htk_segment *segment, uint8_t unused,
                                         uint8_t unused_too);

/* Returns a / sqrt(a^2 + b^2) for the values of rows `a` and `b`, with 14 fraction bits, or 0 if
 * both are 0. The sum of the two squares fits uint32. */
HTK_KERNEL int32_t htk_segment_sine(const htk_segment *segment, uint8_t a, uint8_t b);

/* Returns arctan(a / b), with 8192 for a right angle, or 0 if both values are 0. */
HTK_KERNEL int32_t htk_segment_angle(const htk_segment *segment, uint8_t a, uint8_t b);

#endif
