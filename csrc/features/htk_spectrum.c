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
    const size_t filled = length < size ? length : size;
    const size_t doubled = length - filled;
    size_t i = 0;
#if HTK_DSP
    /* One shift multiplies both lanes by 4. The mask clears the two bits that crossed from the low
     * lane into the high one. */
    for (; i + 1 < doubled; i += 2) {
        const htk_pair sum =
            htk_pair_add(htk_pair_load(centred + i), htk_pair_load(centred + size + i));
        htk_pair_store(out + i, (sum << 2) & 0xFFFCFFFCu);
    }
#endif
    for (; i < doubled; i++) {
        out[i] = (int16_t)((centred[i] + centred[size + i]) * 4);
    }
#if HTK_DSP
    for (; i + 1 < filled; i += 2) {
        htk_pair_store(out + i, (htk_pair_load(centred + i) << 2) & 0xFFFCFFFCu);
    }
#endif
    for (; i < filled; i++) {
        out[i] = (int16_t)(centred[i] * 4);
    }
    for (; i < size; i++) {
        out[i] = 0;
    }
}

HTK_VECTORISED HTK_PRIVATE void htk_find_spectrum(htk_signal *signal) {
    if (signal->known & HTK_KNOWN_SPECTRUM) {
        return;
    }
    htk_centre(signal);
    const size_t size = signal->config->fft_size;
    int16_t *bins = signal->work;
    htk_wrap(signal->centred, signal->config->length, bins, size);
    htk_fft(bins, size, signal->config->turns);

    uint32_t total = 0;
    uint32_t strongest = 0;
    const int16_t *bin = bins;
    do {
        const uint32_t power = htk_bin_power(bin);
        total += power;
        strongest = power > strongest ? power : strongest;
        bin += 2;
    } while (bin != bins + size);
    signal->power = total;
    signal->strongest = strongest;
    signal->known |= HTK_KNOWN_SPECTRUM;
}

/* Returns log2(value) with 8 fraction bits. A parabola approximates it between powers of two. */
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
    const size_t size = signal->config->fft_size;
    const uint32_t strongest = signal->strongest;
    const int16_t *bin = signal->work;
    size_t peak = strongest ? size : 0;
    do {
        if (htk_bin_power(bin) == strongest) {
            const size_t own = htk_fft_bin((size_t)(bin - signal->work) / 2, size);
            peak = own < peak ? own : peak;
        }
        bin += 2;
    } while (bin != signal->work + size);
    return (int16_t)peak;
}
