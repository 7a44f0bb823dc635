/* These features describe the power spectrum of the centred row, at `fft_size` frequencies. Both
 * are 0 for a constant row.
 *
 * The row is multiplied by 4, and padded or wrapped around to that size, which keeps its values
 * within 2^14. By Parseval's theorem the total power is then below 2^26. The entropy first scales
 * that total down to 2^18, so that its product with a logarithm, which is below 2^13, fits 32
 * bits. */
#ifndef HTK_SPECTRUM_H
#define HTK_SPECTRUM_H

#include "htk_features.h"

/* Returns the spectrum's entropy in bits, with 10 fraction bits. */
HTK_KERNEL int16_t htk_entropy(htk_signal *signal);

/* Returns the strongest bin, from 1 to fft_size / 2. Where several are equal, the lowest wins. */
HTK_KERNEL int16_t htk_peak_frequency(htk_signal *signal);

#endif
