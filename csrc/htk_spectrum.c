#include "htk_spectrum.h"
#include "htk_centre.h"
#include "htk_fft.h"
#include "htk_math.h"
#include "htk_pair.h"

HTK_INLINE uint32_t htk_bin_power(const int16_t *bin) {
    htk_pair pair = htk_pair_load(bin);
    return (uint32_t)htk_pair_dot(0, pair, pair);
}

HTK_INLINE void htk_wrap(const int16_t *centred, size_t length, int16_t *out, size_t size) {
    const int16_t *end = out + size;
    const int16_t *doubled_end = out + (length > size ? length - size : 0);
    const int16_t *filled_end = length < size ? out + length : end;
    for (; out != doubled_end; centred++) {
        *out++ = (int16_t)((*centred + centred[size]) * 4);
    }
    do {
        *out++ = (int16_t)(*centred++ * 4);
    } while (out != filled_end);
    while (out != end) {
        *out++ = 0;
    }
}

HTK_PRIVATE void htk_find_spectrum(htk_signal *signal) {
    if (signal->known & HTK_KNOWN_SPECTRUM) {
        return;
    }
    htk_centre(signal);
    const size_t size = signal->config->fft_size;
    int16_t *bins = signal->work;
    htk_wrap(signal->centred, signal->config->length, bins, size);
    htk_fft(bins, size, signal->config->turns);

    uint32_t total = 0;
    uint32_t strongest = 1;
    size_t peak = 0;
    for (size_t position = 0; position < size / 2; position++) {
        uint32_t power = htk_bin_power(bins + 2 * position);
        total += power;
        if (power >= strongest) {
            size_t bin = htk_fft_bin(position, size);
            if (power > strongest || bin < peak || !peak) {
                strongest = power;
                peak = bin;
            }
        }
    }
    signal->power = total;
    signal->peak = (int16_t)peak;
    signal->known |= HTK_KNOWN_SPECTRUM;
}

/* log2 with 8 fraction bits, by a parabola between powers of two. */
HTK_INLINE uint32_t htk_log2(uint32_t value) {
    uint32_t whole = htk_bit_length(value) - 1u;
    uint32_t fraction = ((value << 8) >> whole) & 255;
    return (whole << 8) + fraction + ((fraction * (256 - fraction) * 89 + 32768) >> 16);
}

int16_t htk_entropy(htk_signal *signal) {
    htk_find_spectrum(signal);
    const uint8_t shift = htk_bit_length(signal->power >> 18);
    const uint32_t half = (UINT32_C(1) << shift) >> 1;
    const int16_t *bin = signal->work;
    const int16_t *end = bin + signal->config->fft_size;
    uint32_t total = 0;
    uint32_t weighted = 0;
    do {
        uint32_t power = (htk_bin_power(bin) + half) >> shift;
        if (power) {
            total += power;
            weighted += power * htk_log2(power);
        }
        bin += 2;
    } while (bin != end);
    return total ? (int16_t)(4 * htk_log2(total) - htk_divide(weighted, total, 2)) : 0;
}

int16_t htk_peak_frequency(htk_signal *signal) {
    htk_find_spectrum(signal);
    return signal->peak;
}
