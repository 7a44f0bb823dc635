/* Features of the power spectrum of the centred row, at `fft_size` frequencies.
 *
 * The row is multiplied by 4, and padded or wrapped around to that size, which keeps it within
 * 2^14. By Parseval the total power is then below 2^26. For the entropy it is brought down to 2^18,
 * which times a logarithm below 2^13 fits 32 bits. Both features are 0 for a constant row. */
#ifndef HTK_SPECTRUM_H
#define HTK_SPECTRUM_H

#include "htk_features.h"

/* In bits, with 10 fraction bits. */
HTK_KERNEL int16_t htk_entropy(htk_signal *signal);

/* The lowest of the strongest bins, from 1 to fft_size / 2. */
HTK_KERNEL int16_t htk_peak_frequency(htk_signal *signal);

#endif
