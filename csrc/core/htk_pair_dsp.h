/* This header implements the pair operations with the DSP instructions of the Cortex-M4, M7 and
 * M33. They are written in assembly because GCC has no intrinsics for them before version 10. */
#ifndef HTK_PAIR_DSP_H
#define HTK_PAIR_DSP_H

#include "htk_word.h"

#if HTK_DSP

typedef uint32_t htk_pair;
typedef uint32_t htk_signs;

#define HTK_BINARY(name, instructions)                                                             \
    HTK_INLINE htk_pair name(htk_pair a, htk_pair b) {                                             \
        htk_pair result;                                                                           \
        __asm__(instructions : "=r"(result) : "r"(a), "r"(b));                                     \
        return result;                                                                             \
    }

/* The subtraction sets flags that the selection reads. Both are in one block of assembly, so that
 * the compiler can put nothing between them. */
#define HTK_SELECT(name, instructions)                                                             \
    HTK_INLINE htk_pair name(htk_pair a, htk_pair b) {                                             \
        htk_pair result;                                                                           \
        __asm__("ssub16 %0, %1, %2\n\t" instructions : "=&r"(result) : "r"(a), "r"(b));            \
        return result;                                                                             \
    }

HTK_BINARY(htk_pair_add, "sadd16 %0, %1, %2")
HTK_BINARY(htk_pair_subtract, "ssub16 %0, %1, %2")
HTK_BINARY(htk_pair_half_sum, "shadd16 %0, %1, %2")
HTK_BINARY(htk_pair_half_difference, "shsub16 %0, %1, %2")
HTK_BINARY(htk_pair_lows, "pkhbt %0, %1, %2, lsl #16")
HTK_BINARY(htk_pair_highs, "pkhtb %0, %2, %1, asr #16")
HTK_SELECT(htk_pair_min, "sel %0, %2, %1")
HTK_SELECT(htk_pair_max, "sel %0, %1, %2")

HTK_INLINE htk_pair htk_pair_of(int32_t low, int32_t high) {
    return htk_pair_lows((uint32_t)low, (uint32_t)high);
}

HTK_INLINE int16_t htk_pair_low(htk_pair pair) {
    return (int16_t)pair;
}

HTK_INLINE int16_t htk_pair_high(htk_pair pair) {
    return (int16_t)(pair >> 16);
}

HTK_INLINE uint32_t htk_word_load(const void *from) {
    uint32_t word;
    __builtin_memcpy(&word, from, sizeof word);
    return word;
}

HTK_INLINE htk_pair htk_pair_load(const int16_t *from) {
    return htk_word_load(from);
}

HTK_INLINE void htk_pair_store(int16_t *to, htk_pair pair) {
    __builtin_memcpy(to, &pair, sizeof pair);
}

HTK_INLINE htk_pair htk_pair_relu(htk_pair a) {
    __asm__("usat16 %0, #15, %0" : "+r"(a));
    return a;
}

HTK_INLINE int32_t htk_pair_dot(int32_t sum, htk_pair a, htk_pair b) {
    __asm__("smlad %0, %1, %2, %0" : "+r"(sum) : "r"(a), "r"(b));
    return sum;
}

HTK_INLINE htk_pair htk_pair_rotate(htk_pair a, htk_pair turn) {
    int32_t real, imaginary;
    htk_pair result;
    __asm__("smlsd %0, %1, %2, %3" : "=r"(real) : "r"(a), "r"(turn), "r"(8192));
    __asm__("smladx %0, %1, %2, %3" : "=r"(imaginary) : "r"(a), "r"(turn), "r"(8192));
    __asm__("pkhbt %0, %1, %2, lsl #2" : "=r"(result) : "r"(real >> 14), "r"(imaginary));
    return result;
}

/* Squares each lane and divides it by 2^11, rounding to nearest. */
HTK_INLINE htk_pair htk_pair_squares(htk_pair a) {
    int32_t low, high;
    htk_pair result;
    __asm__("smlabb %0, %1, %1, %2" : "=r"(low) : "r"(a), "r"(1024));
    __asm__("smlatt %0, %1, %1, %2" : "=r"(high) : "r"(a), "r"(1024));
    __asm__("pkhbt %0, %1, %2, lsl #5" : "=r"(result) : "r"(low >> 11), "r"(high));
    return result;
}

/* Returns -1 in each lane that is negative, and 1 in each that is not. */
HTK_INLINE htk_pair htk_pair_sign(htk_pair a) {
    htk_pair result;
    __asm__("ssub16 %0, %1, %2\n\tsel %0, %3, %4"
            : "=&r"(result)
            : "r"(a), "r"(0), "r"(0x00010001u), "r"(0xFFFFFFFFu));
    return result;
}

/* Loads the next 16 sign bits for each lane. They are used from the top bit down. */
HTK_INLINE htk_signs htk_signs_load(const uint16_t *from) {
    return htk_word_load(from);
}

/* Negates each lane whose next sign bit is set, and uses that bit up. Doubling `signs` carries each
 * lane's top bit into the flags that `sel` reads. */
HTK_INLINE htk_pair htk_pair_flip(htk_pair a, htk_signs *signs) {
    htk_pair result;
    __asm__("ssub16 %0, %3, %2\n\tuadd16 %1, %1, %1\n\tsel %0, %0, %2"
            : "=&r"(result), "+&r"(*signs)
            : "r"(a), "r"(0));
    return result;
}

/* These two widen half of a word of four int8 to a pair: bytes 0 and 2, or bytes 1 and 3. */
HTK_INLINE htk_pair htk_even_bytes(uint32_t word) {
    htk_pair result;
    __asm__("sxtb16 %0, %1" : "=r"(result) : "r"(word));
    return result;
}

HTK_INLINE htk_pair htk_odd_bytes(uint32_t word) {
    htk_pair result;
    __asm__("sxtb16 %0, %1, ror #8" : "=r"(result) : "r"(word));
    return result;
}

#endif
#endif
