#include "htk_instant.h"
#include "htk_math.h"

int32_t htk_segment_latest(const htk_segment *segment, uint8_t row, uint8_t unused) {
    (void)unused;
    return htk_segment_row(segment, row)[segment->length - 1];
}

int32_t htk_segment_gap(const htk_segment *segment, uint8_t unused, uint8_t unused_too) {
    (void)unused, (void)unused_too;
    return segment->gap_ms;
}

int32_t htk_segment_sex(const htk_segment *segment, uint8_t unused, uint8_t unused_too) {
    (void)unused, (void)unused_too;
    return segment->sex;
}

int32_t htk_segment_antenna(const htk_segment *segment, uint8_t place, uint8_t unused) {
    return htk_segment_latest(segment, HTK_OBSERVED_ANTENNA, unused) == place;
}

int32_t htk_segment_heard(const htk_segment *segment, uint8_t place, uint8_t unused) {
    return htk_segment_antenna(segment, place, unused)
               ? htk_segment_latest(segment, HTK_OBSERVED_RSSI, unused)
               : HTK_ABSENT;
}

int32_t htk_segment_square(const htk_segment *segment, uint8_t row, uint8_t unused) {
    const int32_t value = htk_segment_latest(segment, row, unused);
    return htk_saturate((value * value) >> 11);
}

int32_t htk_segment_magnitude(const htk_segment *segment, uint8_t unused, uint8_t unused_too) {
    uint32_t sum = 0;
    (void)unused_too;
    for (uint8_t row = HTK_OBSERVED_FRONTAL; row <= HTK_OBSERVED_LATERAL; row++) {
        const int32_t value = htk_segment_latest(segment, row, unused);
        sum += (uint32_t)(value * value);
    }
    return htk_with_sign(htk_sqrt(sum), 0);
}

int32_t htk_segment_sine(const htk_segment *segment, uint8_t a, uint8_t b) {
    const int32_t opposite = htk_segment_latest(segment, a, 0);
    uint32_t y = htk_magnitude(opposite);
    uint32_t x = htk_magnitude(htk_segment_latest(segment, b, 0));
    if (!y) {
        return 0;
    }
    /* Scale both up first, since small values would lose their precision in the square root. */
    while ((x | y) < 16384) {
        x <<= 1;
        y <<= 1;
    }
    return htk_with_sign((y << 14) / htk_sqrt(x * x + y * y), opposite);
}

int32_t htk_segment_angle(const htk_segment *segment, uint8_t a, uint8_t b) {
    const int32_t opposite = htk_segment_latest(segment, a, 0);
    const int32_t adjacent = htk_segment_latest(segment, b, 0);
    const uint32_t y = htk_magnitude(opposite);
    const uint32_t x = htk_magnitude(adjacent);
    if (!y) {
        return 0;
    }
    /* A parabola approximates the arctangent up to 45 degrees. Larger angles are its mirror
     * image. */
    const uint32_t ratio = y > x ? (x << 14) / y : (y << 14) / x;
    const uint32_t angle = (ratio * (4096 + ((1424 * (16384 - ratio)) >> 14)) + 8192) >> 14;
    return htk_with_sign(y > x ? 8192 - angle : angle, adjacent < 0 ? -opposite : opposite);
}
