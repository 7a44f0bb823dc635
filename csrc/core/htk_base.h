/* What every kernel needs: integer types, linkage, saturation and the rule for ties. */
#ifndef HTK_BASE_H
#define HTK_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define HTK_INLINE static inline __attribute__((always_inline, unused))
#define HTK_PRIVATE static __attribute__((unused))
#define HTK_NOINLINE __attribute__((noinline))
#else
#define HTK_INLINE static inline
#define HTK_PRIVATE static
#define HTK_NOINLINE
#endif

/* An export defines this as HTK_PRIVATE, so that any two models can share an image. */
#ifndef HTK_KERNEL
#ifdef __cplusplus
#define HTK_KERNEL extern "C"
#else
#define HTK_KERNEL
#endif
#endif

/* Define HTK_DSP as 0 for the plain path on a core with DSP instructions. The results are equal. */
#ifndef HTK_DSP
#if defined(__GNUC__) && defined(__ARM_FEATURE_DSP) && defined(__thumb2__) && defined(__ARMEL__)
#define HTK_DSP 1
#else
#define HTK_DSP 0
#endif
#endif

/* The same for the MSP430's assembly, which is for clang. HTK_MULTIPLIER may give the address of
 * the part's hardware multiplier. */
#ifndef HTK_MSP430
#if defined(__MSP430__) && defined(__clang__)
#define HTK_MSP430 1
#else
#define HTK_MSP430 0
#endif
#endif

/* For what is short on a 32-bit core, and long on a 16-bit one. */
#if HTK_MSP430
#define HTK_SMALL HTK_NOINLINE HTK_PRIVATE
#else
#define HTK_SMALL HTK_INLINE
#endif

/* For a loop over a sample's values. An export's tables are constant, so they then fold away. */
#if HTK_DSP && __GNUC__ >= 8
#define HTK_UNROLLED _Pragma("GCC unroll 12")
#else
#define HTK_UNROLLED
#endif

/* The host library defines this, to build a kernel once more for wider vector instructions. */
#ifndef HTK_VECTORISED
#define HTK_VECTORISED
#endif

/* C leaves >> of a negative number to the compiler. The kernels need it to round down. */
typedef char htk_needs_arithmetic_shift[((int32_t)-3 >> 1) == -2 ? 1 : -1];

HTK_SMALL int16_t htk_saturate(int32_t value) {
#if HTK_DSP
    __asm__("ssat %0, #16, %0" : "+r"(value));
#elif HTK_MSP430
    const int16_t high = (int16_t)(value >> 16);
    value = high == ((int16_t)value < 0 ? -1 : 0) ? (int16_t)value
            : high < 0                            ? INT16_MIN
                                                  : INT16_MAX;
#else
    value = value > INT16_MAX ? INT16_MAX : value < INT16_MIN ? INT16_MIN : value;
#endif
    return (int16_t)value;
}

HTK_INLINE uint16_t htk_first_highest(const int32_t *scores, uint16_t count) {
    uint16_t best = 0;
    for (uint16_t i = 1; i < count; i++) {
        if (scores[i] > scores[best]) {
            best = i;
        }
    }
    return best;
}

#endif
