/* The Fourier transform of real values, divided by their number, in place.
 *
 * Inputs are within 2^14, so two of them taken as a complex number are within 2^14.5. Every
 * butterfly halves, so nothing grows by more than its rounding and all stays within int16. */
#ifndef HTK_FFT_H
#define HTK_FFT_H

#include "htk_base.h"

/* `size` is a power of two from 8 to 1024. The result is size / 2 pairs: pair p holds bin
 * htk_fft_bin(p, size), or its conjugate. Bin 0 is left out.
 * `turns` holds size / 4 pairs: pair i is exp(-2 pi j htk_fft_bin(2 i, size) / size) in Q14,
 * except that pair 0 is 1. */
HTK_KERNEL void htk_fft(int16_t *values, size_t size, const int16_t *turns);

/* The position with its bits reversed; size / 2 for position 0. */
HTK_KERNEL size_t htk_fft_bin(size_t position, size_t size);

#endif
