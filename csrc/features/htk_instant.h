/* Features of a segment's newest observation. All saturate to int16. */
#ifndef HTK_INSTANT_H
#define HTK_INSTANT_H

#include "htk_segment.h"

HTK_KERNEL int32_t htk_segment_latest(const htk_segment *segment, uint8_t row, uint8_t unused);
HTK_KERNEL int32_t htk_segment_gap(const htk_segment *segment, uint8_t unused, uint8_t unused_too);
HTK_KERNEL int32_t htk_segment_sex(const htk_segment *segment, uint8_t unused, uint8_t unused_too);

/* 1 if that antenna made the observation, else 0. */
HTK_KERNEL int32_t htk_segment_antenna(const htk_segment *segment, uint8_t place, uint8_t unused);

/* The RSSI, if that antenna made the observation. */
HTK_KERNEL int32_t htk_segment_heard(const htk_segment *segment, uint8_t place, uint8_t unused);

/* The square over 2^11, and the length of the acceleration, whose three squares fit uint32. */
HTK_KERNEL int32_t htk_segment_square(const htk_segment *segment, uint8_t row, uint8_t unused);
HTK_KERNEL int32_t htk_segment_magnitude(const htk_segment *segment, uint8_t unused,
                                         uint8_t unused_too);

/* a / sqrt(a^2 + b^2), with 14 fraction bits. The two squares fit uint32. */
HTK_KERNEL int32_t htk_segment_sine(const htk_segment *segment, uint8_t a, uint8_t b);

/* arctan(a / b), with 8192 for a right angle. Both of these are 0 where a and b are. */
HTK_KERNEL int32_t htk_segment_angle(const htk_segment *segment, uint8_t a, uint8_t b);

#endif
