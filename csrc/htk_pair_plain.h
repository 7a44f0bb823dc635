/* Two int16 lanes, in plain C. Callers rule out overflow: no operation here saturates. */
#ifndef HTK_PAIR_PLAIN_H
#define HTK_PAIR_PLAIN_H

#include "htk_base.h"

#if !HTK_DSP

typedef struct {
    int16_t low, high;
} htk_pair;

/* The next 16 signs of each lane, from the top bit down. */
typedef struct {
    uint16_t low, high;
} htk_signs;

HTK_INLINE htk_pair htk_pair_of(int32_t low, int32_t high) {
    htk_pair pair;
    pair.low = (int16_t)low;
    pair.high = (int16_t)high;
    return pair;
}

HTK_INLINE int16_t htk_pair_low(htk_pair pair) {
    return pair.low;
}

HTK_INLINE int16_t htk_pair_high(htk_pair pair) {
    return pair.high;
}

HTK_INLINE htk_pair htk_pair_load(const int16_t *from) {
    return htk_pair_of(from[0], from[1]);
}

HTK_INLINE void htk_pair_store(int16_t *to, htk_pair pair) {
    to[0] = pair.low;
    to[1] = pair.high;
}

HTK_INLINE htk_pair htk_pair_add(htk_pair a, htk_pair b) {
    return htk_pair_of(a.low + b.low, a.high + b.high);
}

HTK_INLINE htk_pair htk_pair_subtract(htk_pair a, htk_pair b) {
    return htk_pair_of(a.low - b.low, a.high - b.high);
}

HTK_INLINE htk_pair htk_pair_half_sum(htk_pair a, htk_pair b) {
    return htk_pair_of(((int32_t)a.low + b.low) >> 1, ((int32_t)a.high + b.high) >> 1);
}

HTK_INLINE htk_pair htk_pair_half_difference(htk_pair a, htk_pair b) {
    return htk_pair_of(((int32_t)a.low - b.low) >> 1, ((int32_t)a.high - b.high) >> 1);
}

HTK_INLINE htk_pair htk_pair_min(htk_pair a, htk_pair b) {
    return htk_pair_of(a.low < b.low ? a.low : b.low, a.high < b.high ? a.high : b.high);
}

HTK_INLINE htk_pair htk_pair_max(htk_pair a, htk_pair b) {
    return htk_pair_of(a.low > b.low ? a.low : b.low, a.high > b.high ? a.high : b.high);
}

HTK_INLINE htk_pair htk_pair_relu(htk_pair a) {
    return htk_pair_max(a, htk_pair_of(0, 0));
}

HTK_INLINE int32_t htk_pair_dot(int32_t sum, htk_pair a, htk_pair b) {
    return sum + (int32_t)a.low * b.low + (int32_t)a.high * b.high;
}

/* The complex product, real part low, with `turn` in Q14. Rounds half up. */
HTK_INLINE htk_pair htk_pair_rotate(htk_pair a, htk_pair turn) {
    return htk_pair_of(((int32_t)a.low * turn.low - (int32_t)a.high * turn.high + 8192) >> 14,
                       ((int32_t)a.low * turn.high + (int32_t)a.high * turn.low + 8192) >> 14);
}

HTK_INLINE htk_signs htk_signs_load(const uint16_t *from) {
    htk_signs signs;
    signs.low = from[0];
    signs.high = from[1];
    return signs;
}

/* Negates each lane whose next sign bit is set, and moves on to the following bits. */
HTK_INLINE htk_pair htk_pair_flip(htk_pair a, htk_signs *signs) {
    htk_pair flipped = htk_pair_of((signs->low & 0x8000u) ? -a.low : a.low,
                                   (signs->high & 0x8000u) ? -a.high : a.high);
    signs->low = (uint16_t)(signs->low << 1);
    signs->high = (uint16_t)(signs->high << 1);
    return flipped;
}

#endif
#endif
