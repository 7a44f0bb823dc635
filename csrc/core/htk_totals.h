/* These helpers add int16 values to int32 totals in memory. Their callers rule out overflow. */
#ifndef HTK_TOTALS_H
#define HTK_TOTALS_H

#include "htk_word.h"

#if HTK_MSP430
/* clang widens an int16 by seven shifts, and then adds through registers. These add in place. */
HTK_INLINE void htk_add_size(int32_t *sum, uint16_t size) {
    __asm__ volatile("add %1, 0(%0)\n\tadc 2(%0)" : : "r"(sum), "r"(size) : "memory");
}

HTK_INLINE void htk_add_value(int32_t *sum, int16_t value) {
    __asm__ volatile("add %1, 0(%0)\n\tadc 2(%0)\n\ttst %1\n\tjge 1f\n\tdec 2(%0)\n1:"
                     :
                     : "r"(sum), "r"(value)
                     : "memory");
}

HTK_INLINE void htk_add_distance(int32_t *sum, int16_t a, int16_t b) {
    __asm__("sub %1, %0\n\tjge 1f\n\tinv %0\n\tinc %0\n1:" : "+r"(a) : "r"(b));
    htk_add_size(sum, (uint16_t)a);
}

/* Moves a low-pass towards a value, and returns the value's saturated distance from it. */
HTK_INLINE int16_t htk_follow(int32_t *level, int16_t value, int smoothing) {
    const int16_t low = (int16_t)htk_floor(*level, smoothing);
    htk_add_value(level, value);
    __asm__ volatile("sub %2, 0(%1)\n\tsbc 2(%1)\n\ttst %2\n\tjge 1f\n\tinc 2(%1)\n"
                     "1:\tsub %2, %0\n\tbit #256, r2\n\tjz 2f\n\t"
                     "rla %0\n\tmov #32767, %0\n\tjc 2f\n\tinc %0\n2:"
                     : "+&r"(value)
                     : "r"(level), "r"(low)
                     : "memory");
    return value;
}
#else
HTK_INLINE void htk_add_value(int32_t *sum, int16_t value) {
    *sum += value;
}

HTK_INLINE void htk_add_distance(int32_t *sum, int16_t a, int16_t b) {
    const int32_t difference = (int32_t)a - b;
    *sum += difference < 0 ? -difference : difference;
}

/* Moves a low-pass towards a value, and returns the value's saturated distance from it. */
HTK_INLINE int16_t htk_follow(int32_t *level, int16_t value, int smoothing) {
    const int32_t body = value - (*level >> smoothing);
    *level += body;
    return htk_saturate(body);
}
#endif

#endif
