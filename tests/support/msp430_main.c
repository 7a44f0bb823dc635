/* Runs the samples of samples.h on an MSP430, and leaves their integers in `trace`.
 * clang brings no run-time library for this core, so its helpers are here too. */
#include "samples.h"
#include "trace.h"

volatile int32_t trace[DECISIONS * (MODEL_FEATURES + MODEL_CLASSES + 2)];

__attribute__((noinline)) void finished(void) {
    for (;;) {
        __asm__ volatile("nop");
    }
}

void run(void) {
    static model_state state;
    volatile int32_t *decisions = trace + DECISIONS * MODEL_FEATURES;
    features_end = decisions_end = 0;
    model_init(&state);
    for (size_t i = 0; i < SAMPLES; i++) {
        push(&state, samples.values + i * MODEL_CHANNELS, trace, decisions);
    }
    finish(&state, decisions);
    finished();
}

__asm__(".section .text.start,\"ax\"\n.global start\nstart: mov #0x3f00, r1\ncall #run");

#define HELPER __attribute__((optnone, noinline))

HELPER uint32_t __mspabi_mpyl(uint32_t a, uint32_t b) {
    uint32_t product = 0;
    for (; b; b >>= 1, a += a) {
        if (b & 1) {
            product += a;
        }
    }
    return product;
}

HELPER uint16_t __mspabi_mpyi(uint16_t a, uint16_t b) {
    return (uint16_t)__mspabi_mpyl(a, b);
}

HELPER uint32_t __mspabi_divul(uint32_t a, uint32_t b) {
    uint32_t rest = 0;
    for (int bit = 0; bit < 32; bit++) {
        rest += rest + (a >= 0x80000000u);
        a += a;
        if (rest >= b) {
            rest -= b;
            a++;
        }
    }
    return a;
}

HELPER uint16_t __mspabi_divu(uint16_t a, uint16_t b) {
    return (uint16_t)__mspabi_divul(a, b);
}

HELPER uint32_t __mspabi_remul(uint32_t a, uint32_t b) {
    return a - __mspabi_mpyl(__mspabi_divul(a, b), b);
}

HELPER uint32_t __mspabi_slll(uint32_t a, int bits) {
    while (bits--) {
        a += a;
    }
    return a;
}

HELPER uint32_t __mspabi_srll(uint32_t a, int bits) {
    while (bits--) {
        a >>= 1;
    }
    return a;
}

HELPER int32_t __mspabi_sral(int32_t a, int bits) {
    while (bits--) {
        a >>= 1;
    }
    return a;
}

HELPER void *memcpy(void *to, const void *from, size_t size) {
    for (size_t i = 0; i < size; i++) {
        ((char *)to)[i] = ((const char *)from)[i];
    }
    return to;
}

HELPER void *memset(void *to, int value, size_t size) {
    for (size_t i = 0; i < size; i++) {
        ((char *)to)[i] = (char)value;
    }
    return to;
}
